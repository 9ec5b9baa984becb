#include <fmt/core.h>

#include <string>

#include "costshift/io.h"
#include "io/compression.h"
#include "io/readers.h"
#include "io/scanner.h"
#include "io/side_file.h"

namespace costshift {

std::vector<int> parse_order(std::string_view text, const Model& model, ReadContext& context) {
  Scanner scanner(text, {}, context);
  const int count = model.visible_variable_count();
  scanner.integer("the model's number of variables", count, count);
  context.charge(count * sizeof(int));
  std::vector<int> order(count);
  std::vector<bool> seen(count);
  for (int& variable : order) {
    const char* const place = scanner.place();
    variable = static_cast<int>(scanner.integer("a variable index", 0, count - 1));
    if (seen[variable]) {
      scanner.fail(place, fmt::format("variable {} a second time", variable), "each variable once");
    }
    seen[variable] = true;
  }
  scanner.expect_end();
  return order;
}

std::vector<int> read_order(const std::filesystem::path& path, const Model& model) {
  return read_side_file(path, model, parse_order);
}

void write_order(const std::filesystem::path& path, const std::vector<int>& order) {
  CompressedFile file(path);
  file.write(fmt::format("# elimination order, first eliminated first\n{}\n", order.size()));
  for (const int variable : order) file.write(std::to_string(variable) + '\n');
  file.commit();
}

}  // namespace costshift
