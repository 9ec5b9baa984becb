// A result file as the start of another run.
#include <fmt/core.h>

#include "costshift/options.h"
#include "io/readers.h"
#include "io/scanner.h"
#include "io/side_file.h"

namespace costshift {

std::vector<int> parse_start(std::string_view text, const Model& model, ReadContext& context) {
  Scanner scanner(text, {}, context);
  const bool has_pairs = scanner.accept("MMAP");
  if (!has_pairs) scanner.accept("MPE");
  const int variables = model.visible_variable_count();
  const auto count = scanner.integer("the number of values", 0, variables);
  context.charge(variables * sizeof(int));
  std::vector<int> start(variables, kUnassigned);
  for (int place = 0; place < count; ++place) {
    const auto variable = has_pairs ? scanner.integer("a variable", 0, variables - 1) : place;
    if (scanner.accept("?") || scanner.accept("*")) continue;
    start[variable] = static_cast<int>(
        scanner.integer("a value", kUnassigned, model.domain_sizes()[variable] - 1));
  }
  scanner.expect_end();
  return start;
}

std::vector<int> read_start(const std::filesystem::path& path, const Model& model) {
  return read_side_file(path, model, parse_start);
}

}  // namespace costshift
