#include "costshift/io.h"
#include "io/readers.h"
#include "io/scanner.h"
#include "io/side_file.h"

namespace costshift {

std::vector<int> parse_query(std::string_view text, const Model& model, ReadContext& context) {
  Scanner scanner(text, {.c_comments = true}, context);
  const int variables = model.visible_variable_count();
  const auto count = scanner.integer("the number of query variables", 0, variables);
  context.charge(count * sizeof(int));
  std::vector<int> query(count);
  for (int& variable : query) {
    variable = static_cast<int>(scanner.integer("a variable index", 0, variables - 1));
  }
  scanner.expect_end();
  return query;
}

std::vector<int> read_query(const std::filesystem::path& path, const Model& model) {
  return read_query(path, model, {});
}

std::vector<int> read_query(const std::filesystem::path& path, const Model& model,
                            const ReadOptions& options) {
  return read_side_file(path, model, parse_query, options);
}

}  // namespace costshift
