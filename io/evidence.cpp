#include <fmt/core.h>

#include <string>
#include <system_error>

#include "costshift/errors.h"
#include "costshift/io.h"
#include "io/cell_names.h"
#include "io/compression.h"
#include "io/limits.h"
#include "io/readers.h"
#include "io/scanner.h"
#include "io/side_file.h"

namespace costshift {
namespace {

constexpr Syntax kEvidenceSyntax{.c_comments = true};
constexpr std::int64_t kAnyCount = 1'000'000'000;

/// Tells the two forms apart by their counts alone, and fails if the file has neither.
/// Returns the number of samples, or nothing for the plain form.
std::optional<std::int64_t> count_samples(Scanner scanner) {
  const char* const start = scanner.place();
  const std::int64_t first = scanner.integer("the number of observations", 0, kAnyCount);
  std::int64_t rest = 0;
  std::int64_t samples = 0;
  std::int64_t next_sample = 0;
  for (; !scanner.at_end(); ++rest) {
    const std::int64_t number = scanner.integer("a count, a variable or a value", 0, kAnyCount);
    if (rest != next_sample) continue;
    ++samples;
    next_sample += 1 + 2 * number;
  }
  if (rest == 2 * first) return std::nullopt;
  if (samples == first && next_sample == rest) return samples;
  scanner.fail(
      start, fmt::format("{} numbers after the count {}", rest, first),
      fmt::format("{} (variable and value pairs) or exactly {} samples", 2 * first, first));
}

Evidence read_sample(Scanner& scanner, const Model& model) {
  Evidence evidence;
  for (auto left = scanner.integer("the number of observations", 0, kAnyCount); left > 0; --left) {
    const char* const place = scanner.place();
    const auto variable = static_cast<int>(
        scanner.integer("a variable index", 0, model.visible_variable_count() - 1));
    const auto value = static_cast<int>(scanner.integer(
        fmt::format("a value of variable {}", variable), 0, model.domain_sizes()[variable] - 1));
    if (!evidence.contains(variable)) scanner.context().charge(kBytesPerObservation);
    const int earlier = evidence.emplace(variable, value).first->second;
    if (earlier != value) {
      scanner.fail(place, fmt::format("variable {} observed as {}", variable, value),
                   fmt::format("its earlier value {}", earlier));
    }
  }
  return evidence;
}

std::filesystem::path without_compression(std::filesystem::path path) {
  return compression_from_path(path) == Compression::kNone ? path : path.replace_extension();
}

std::optional<std::filesystem::path> evidence_file_for(const std::filesystem::path& base) {
  for (const char* extension : {".evid", ".EVID"}) {
    for (const char* compression : {"", ".gz", ".xz", ".bz2", ".GZ", ".XZ", ".BZ2"}) {
      std::filesystem::path candidate = base.string() + extension + compression;
      // A broken link counts: reading it reports the fault, where ignoring it would change the
      // query.
      std::error_code error;
      if (exists(std::filesystem::symlink_status(candidate, error))) return candidate;
    }
  }
  return std::nullopt;
}

}  // namespace

std::string list_states(const Model& model, int variable) {
  constexpr int kMostShown = 12;
  const int size = model.domain_sizes()[variable];
  std::string list;
  for (int value = 0; value < size && value < kMostShown; ++value) {
    list += (value == 0 ? "" : ", ") + quote(model.state_name(variable, value));
  }
  return size > kMostShown ? fmt::format("{}, ... ({} in all)", list, size) : list;
}

std::vector<Evidence> parse_evidence(std::string_view text, const Model& model,
                                     ReadContext& context) {
  Scanner scanner(text, kEvidenceSyntax, context);
  const std::optional<std::int64_t> count = count_samples(scanner);
  if (count) scanner.integer("the number of samples", 1, kMaxSamples);
  context.charge(count.value_or(1) * sizeof(Evidence));
  std::vector<Evidence> samples(count.value_or(1));
  for (Evidence& sample : samples) sample = read_sample(scanner, model);
  return samples;
}

std::vector<Evidence> read_evidence(const std::filesystem::path& path, const Model& model) {
  return read_evidence(path, model, {});
}

std::vector<Evidence> read_evidence(const std::filesystem::path& path, const Model& model,
                                    const ReadOptions& options) {
  return read_side_file(path, model, parse_evidence, options);
}

std::optional<std::filesystem::path> find_evidence_file(const std::filesystem::path& model_path) {
  if (model_path == "-") return std::nullopt;
  const auto found = evidence_file_for(without_compression(model_path));
  return found ? found : evidence_file_for(model_path);
}

std::optional<std::filesystem::path> find_stem_evidence_file(
    const std::filesystem::path& model_path) {
  if (model_path == "-") return std::nullopt;
  return evidence_file_for(without_compression(model_path).replace_extension());
}

void observe(Evidence& evidence, const Model& model, std::string_view variable,
             std::string_view state) {
  const auto index = model.find_variable(variable);
  if (!index) {
    throw InputError(fmt::format(
        "found the unknown variable {}, expected {}an index below {}", quote(variable),
        model.has_names() ? "a name in the model or " : "", model.visible_variable_count()));
  }
  const auto value = find_observed_state(model, *index, state);
  if (!value) {
    throw InputError(fmt::format("found the unknown state {} of variable {}, expected one of {}",
                                 quote(state), quote(variable), list_states(model, *index)));
  }
  const int earlier = evidence.emplace(*index, *value).first->second;
  if (earlier != *value) {
    throw InputError(fmt::format("found variable {} observed as {}, expected its earlier value {}",
                                 quote(variable), quote(state),
                                 quote(model.state_name(*index, earlier))));
  }
}

}  // namespace costshift
