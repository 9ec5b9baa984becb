#include "io/probability_blocks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace costshift {

bool ProbabilityBlocks::has_row(std::size_t row) const {
  return !std::isnan(scores_[row * row_size()]);
}

int ProbabilityBlocks::read_variable_name() {
  const std::string_view word = scanner_.word("a variable's name");
  return builder_.variable_named(word.data(), unquote(word));
}

void ProbabilityBlocks::open() {
  const char* const place = scanner_.place();
  scanner_.expect("(");
  const int variable = read_variable_name();
  has_block_.resize(builder_.model().variable_count());
  if (has_block_[variable]) {
    scanner_.fail(place, "a second probability block for " + builder_.quoted_name(variable), "one");
  }
  has_block_[variable] = true;
  scanner_.accept("|");
  while (!scanner_.accept(")")) {
    scanner_.context().require(2 * scope_.size() * sizeof(int));
    scope_.push_back(read_variable_name());
  }
  scope_.push_back(variable);
  scores_ = builder_.filled_table(scope_.size(), builder_.table_size(place, scope_),
                                  std::numeric_limits<double>::quiet_NaN());
  scanner_.expect("{");
}

void ProbabilityBlocks::read_row(const char* place, std::size_t row) {
  require_unset(place, row);
  for (double& score : std::span(scores_).subspan(row * row_size(), row_size())) {
    score = scanner_.probability();
  }
  end_statement();
}

void ProbabilityBlocks::read_default_row(const char* place) {
  if (!default_row_.empty()) scanner_.fail(place, "a second default row", "one");
  scanner_.context().require(row_size() * sizeof(double));
  default_row_.reserve(row_size());
  while (default_row_.size() < row_size()) default_row_.push_back(scanner_.probability());
  end_statement();
}

void ProbabilityBlocks::read_whole_table(const char* place) {
  for (std::size_t row = 0; row < rows(); ++row) require_unset(place, row);
  const std::size_t size = row_size();
  for (std::size_t value = 0; value < size; ++value) {
    for (std::size_t at = value; at < scores_.size(); at += size) {
      scores_[at] = scanner_.probability();
    }
  }
  end_statement();
}

void ProbabilityBlocks::end_statement() {
  if (scanner_.accept(";")) return;
  scanner_.fail("';' after the last entry (entries take a decimal point, not a comma)");
}

void ProbabilityBlocks::close() {
  for (std::size_t row = 0; row < rows(); ++row) {
    scanner_.context().count_work(row_size());
    if (has_row(row)) continue;
    if (default_row_.empty()) scanner_.fail("the row " + describe_row(row));
    std::ranges::copy(default_row_, &scores_[row * row_size()]);
  }
  scanner_.expect("}");
  default_row_.clear();
  builder_.add_factor(std::exchange(scope_, {}), std::exchange(scores_, {}));
}

void ProbabilityBlocks::require_all() {
  has_block_.resize(builder_.model().variable_count());
  for (int variable = 0; variable < has_block_.size(); ++variable) {
    if (has_block_[variable]) continue;
    scanner_.fail("the probabilities of " + builder_.quoted_name(variable));
  }
}

void ProbabilityBlocks::require_unset(const char* place, std::size_t row) const {
  if (!has_row(row)) return;
  scanner_.fail(place, fmt::format("the row {} again", describe_row(row)), "each row once");
}

std::string ProbabilityBlocks::describe_row(std::size_t row) const {
  std::string labels;
  std::size_t stride = rows();
  for (const int parent : parents()) {
    stride /= builder_.domain_size(parent);
    const int value = static_cast<int>(row / stride % builder_.domain_size(parent));
    labels += (labels.empty() ? "" : ", ") + quote(builder_.model().state_name(parent, value));
  }
  return fmt::format("({})", labels);
}

}  // namespace costshift
