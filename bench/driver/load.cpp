#include "bench/driver/load.h"

#include <fmt/format.h>

#include "costshift/errors.h"
#include "costshift/io.h"
#include "io/readers.h"
#include "io/side_file.h"

namespace costshift::bench {

LoadedModel load(const ModelSpec& spec, std::size_t memory_limit, const std::stop_token& stop) {
  if (spec.generator)
    return {spec.generator->generate(spec.arguments, spec.seed, memory_limit), {}};
  LoadedModel loaded;
  ReadOptions how = {.memory_limit = room_to_read(memory_limit, 0),
                     .should_stop = [&] { return stop.stop_requested(); }};
  loaded.model = read_model(spec.file, how);
  const auto file = spec.evidence.empty() ? find_evidence_file(spec.file) : spec.evidence;
  if (!file) return loaded;
  how.memory_limit = room_to_read(memory_limit, loaded.model.bytes());
  const std::vector<Evidence> samples = read_side_file(*file, loaded.model, parse_evidence, how);
  if (samples.size() != 1) {
    throw InputError(fmt::format("{}: a benchmark takes one sample of evidence, found {}",
                                 file->string(), samples.size()));
  }
  loaded.evidence = samples.front();
  return loaded;
}

}  // namespace costshift::bench
