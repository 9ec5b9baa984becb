#include "costshift/io.h"
#include "io/readers.h"
#include "io/scanner.h"
#include "io/text.h"

namespace costshift {

std::vector<int> parse_query(std::string_view text, const Model& model, ReadContext& context) {
  Scanner scanner(text, {.c_comments = true}, context);
  const int variables = model.visible_variable_count();
  std::vector<int> query(scanner.integer("the number of query variables", 0, variables));
  for (int& variable : query) {
    variable = static_cast<int>(scanner.integer("a variable index", 0, variables - 1));
  }
  scanner.expect_end();
  return query;
}

std::vector<int> read_query(const std::filesystem::path& path, const Model& model) {
  ReadContext context(display_name(path));
  return parse_query(Text::from_file(path, context).view(), model, context);
}

}  // namespace costshift
