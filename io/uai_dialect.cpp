#include "io/uai_dialect.h"

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

namespace costshift {
namespace {

/// The comment that ends the line at the start of `text`, without its '#'.
std::string_view trailing_comment(std::string_view text) {
  const std::size_t start = text.find_first_not_of(" \t");
  if (start == std::string_view::npos || text[start] != '#') return {};
  text.remove_prefix(start + 1);
  return trim(text.substr(0, text.find_first_of("\r\n")));
}

}  // namespace

void UaiDialect::ScopeEnds::add(int variable) {
  if (variable >= is_seen_.size()) is_seen_.resize(variable + 1);
  has_repeat_ |= is_seen_[variable];
  is_seen_[variable] = true;
  ++count_;
}

UaiDialect::UaiDialect(Scanner& scanner, ModelBuilder& builder, bool is_bayes)
    : scanner_(scanner),
      builder_(builder),
      is_bayes_(is_bayes),
      after_keyword_(scanner.rest().data()) {
  Scanner ahead = scanner;
  ahead.move_to(ahead.peek_number().end());
  has_pyagrum_heading_ = equal_ignoring_case(trailing_comment(ahead.rest()), "nbr Nodes");
}

void UaiDialect::after_counts() {
  const std::string_view counts(after_keyword_, scanner_.rest().data());
  has_commented_counts_ =
      counts.find('#') != std::string_view::npos || !trailing_comment(scanner_.rest()).empty();
}

void UaiDialect::after_scope(std::span<const int> scope) {
  has_scopes_ = true;
  has_two_parents_ |= scope.size() > 2;
  has_pyagrum_scopes_ &= scanner_.rest().starts_with("   # ");
  if (!is_bayes_ || scope.empty()) return;
  firsts_.add(scope.front());
  lasts_.add(scope.back());
}

AxisOrder UaiDialect::order_by_comments() const {
  const ReadContext& context = scanner_.context();
  if (!is_bayes_) {
    // A table's size is followed by its axes, unless someone only borrowed the heading.
    Scanner ahead = scanner_;
    ahead.move_to(ahead.peek_number().end());
    if (!trailing_comment(ahead.rest()).starts_with('{')) return AxisOrder::kStandard;
    if (has_pyagrum_heading_) {
      note_dialect(context, "pyAgrum writes UAI, with each table's axes in its {...} comment");
      return AxisOrder::kPyAgrum;
    }
  } else {
    if (!has_scopes_ || !has_pyagrum_scopes_) return AxisOrder::kStandard;
    if (!has_commented_counts_) {
      note_dialect(context, "pyAgrum writes UAI, with the child fastest and then the first parent");
      return AxisOrder::kPyAgrum;
    }
    if (!has_two_parents_) return AxisOrder::kStandard;  // the two orders agree
  }
  context.warn(fmt::format(
      "some comments are like those of pyAgrum, which has another axis order, so the result may be "
      "wrong. If pyAgrum wrote the tables, pass {}; {} confirms the present reading",
      option_for(AxisOrder::kPyAgrum), option_for(AxisOrder::kStandard)));
  return AxisOrder::kStandard;
}

void UaiDialect::after_all_scopes() {
  const int variables = builder_.model().variable_count();
  has_child_first_ = firsts_.has_each_once(variables) && !lasts_.has_each_once(variables);
  order_ = scanner_.context().axis_order();
  if (order_ == AxisOrder::kAuto) order_ = order_by_comments();
  // Without a child, only pyAgrum departs from the standard.
  if (!is_bayes_ && order_ != AxisOrder::kPyAgrum) order_ = AxisOrder::kStandard;
}

std::vector<int> UaiDialect::after_table_size(std::span<const int> scope) {
  if (order_ == AxisOrder::kStandard || scope.size() < 2) return {};
  return is_bayes_ ? axes_of(scope, order_) : axes_in_comment(scope);
}

std::vector<int> UaiDialect::axes_in_comment(std::span<const int> scope) {
  const char* const place = scanner_.rest().data();
  const std::string_view comment = trailing_comment(scanner_.rest());
  std::vector<int> axes;
  if (comment.starts_with('{')) {
    const std::string_view list = comment.substr(1, comment.find('}') - 1);
    Scanner words = scanner_.part(list, {.separators = ","});
    while (!words.at_end()) {
      axes.push_back(static_cast<int>(
          words.integer("a variable index", 0, builder_.model().variable_count() - 1)));
    }
  }
  if (!std::ranges::is_permutation(axes, scope)) {
    scanner_.fail(place, comment.empty() ? "no comment after a table's size" : quote(comment),
                  "the variables of the scope, as in pyAgrum's '# {2, 0, 1}'");
  }
  std::ranges::reverse(axes);
  return axes;
}

void UaiDialect::after_table(std::span<const int> scope, std::span<const double> listed) {
  if (!is_bayes_ || order_ != AxisOrder::kStandard || scope.empty()) return;
  std::vector<double> scores;
  if (builder_.takes_natural_logarithms()) {
    builder_.context().require(listed.size_bytes());
    scores.assign(listed.begin(), listed.end());
    for (double& score : scores) score *= std::numbers::log10e;
    listed = scores;
  }
  check_.look_at(builder_.model(), scope, has_child_first_ ? scope.front() : scope.back(), listed);
}

void UaiDialect::after_all_tables() const {
  check_.report(builder_.model(), scanner_.context());
}

}  // namespace costshift
