#include "bench/driver/load.h"

#include <fmt/format.h>

#include "costshift/errors.h"
#include "costshift/io.h"

namespace costshift::bench {

LoadedModel load(const ModelSpec& spec, std::size_t memory_limit, const std::stop_token& stop) {
  if (spec.generator)
    return {spec.generator->generate(spec.arguments, spec.seed, memory_limit), {}};
  LoadedModel loaded;
  loaded.model = read_model(spec.file, {.memory_limit = memory_limit,
                                        .should_stop = [&] { return stop.stop_requested(); }});
  const auto file = spec.evidence.empty() ? find_evidence_file(spec.file) : spec.evidence;
  if (!file) return loaded;
  const std::vector<Evidence> samples = read_evidence(*file, loaded.model);
  if (samples.size() != 1) {
    throw InputError(fmt::format("{}: a benchmark takes one sample of evidence, found {}",
                                 file->string(), samples.size()));
  }
  loaded.evidence = samples.front();
  return loaded;
}

}  // namespace costshift::bench
