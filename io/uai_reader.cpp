// UAI and LG, and their ancestor Ergo: domain sizes, then all scopes, then all tables.

#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "io/decimal.h"
#include "io/limits.h"
#include "io/model_builder.h"
#include "io/readers.h"
#include "io/table_run.h"
#include "io/uai_dialect.h"

namespace costshift {
namespace {

/// Holds the scopes, end to end, until their tables follow.
class ScopeList {
 public:
  /// Ergo has no `dialect`.
  ScopeList(Scanner& scanner, ModelBuilder& builder, UaiDialect* dialect = nullptr)
      : scanner_(scanner), builder_(builder), dialect_(dialect) {}

  /// Takes a count and as many variables. A `child` follows them in the scope.
  void read_scope(std::string_view count_name, std::optional<int> child = {}) {
    const char* const place = scanner_.place();
    const int listed =
        static_cast<int>(scanner_.integer(count_name, 0, builder_.model().variable_count()));
    const int arity = listed + (child ? 1 : 0);
    scanner_.context().charge(2 * sizeof(int) * (1 + arity));
    items_.push_back(arity);
    for (int position = 0; position < listed; ++position)
      items_.push_back(builder_.read_variable());
    if (child) items_.push_back(*child);
    const std::size_t entries = builder_.table_size(place, std::span(items_).last(arity));
    entries_ += static_cast<std::int64_t>(entries);
    bytes_ += ModelBuilder::factor_bytes(arity, entries);
    if (dialect_) dialect_->after_scope(std::span(items_).last(arity));
  }

  void read_tables(EntryReader read_entries) {
    // A file too short for its tables is wrong, not large: reading on finds where.
    std::optional<std::vector<std::vector<double>>> run;
    if (scanner_.has_room(entries_)) {
      scanner_.context().require(bytes_);
      run = try_all_at_once(read_entries);
    }
    std::size_t table = 0;
    for_each_scope([&](std::span<const int> scope) {
      run ? take_table(scope, std::move((*run)[table++])) : read_table(scope, read_entries);
    });
  }

 private:
  template <class Visit>
  void for_each_scope(const Visit& visit) const {
    for (std::size_t at = 0; at < items_.size(); at += 1 + items_[at]) {
      visit(std::span(items_).subspan(at + 1, items_[at]));
    }
  }

  std::optional<std::vector<std::vector<double>>> try_all_at_once(EntryReader read_entries) {
    // The lists that say where tiny tables are would cost as much as the tables.
    constexpr std::int64_t kLeastEntriesPerItem = 2;
    if (scanner_.context().threads() < 2 || dialect_ == nullptr ||
        dialect_->has_axes_in_comments() || entries_ < kLeastEntriesPerItem * std::ssize(items_))
      return std::nullopt;
    std::vector<std::size_t> sizes;
    for_each_scope([&](std::span<const int> scope) {
      sizes.push_back(builder_.table_size(scanner_.rest().data(), scope));
    });
    auto run = read_table_run(scanner_, sizes, read_entries);
    if (run) scanner_.move_to(scanner_.rest().end());
    return run;
  }

  void read_table(std::span<const int> scope, EntryReader read_entries) {
    const std::size_t entries = builder_.read_table_size(scope);
    const std::vector<int> axes = dialect_ ? dialect_->after_table_size(scope) : std::vector<int>();
    add_table(scope, axes, builder_.read_table(scope.size(), entries, read_entries));
  }

  void take_table(std::span<const int> scope, std::vector<double> listed) {
    scanner_.context().charge(ModelBuilder::factor_bytes(scope.size(), listed.size()));
    scanner_.context().count_work(listed.size());
    add_table(scope, dialect_->after_table_size(scope), std::move(listed));
  }

  void add_table(std::span<const int> scope, const std::vector<int>& axes,
                 std::vector<double> listed) {
    if (dialect_) dialect_->after_table(scope, listed);
    add_factor_along(builder_, {scope.begin(), scope.end()}, axes.empty() ? scope : axes,
                     std::move(listed));
  }

  Scanner& scanner_;
  ModelBuilder& builder_;
  UaiDialect* dialect_;
  std::vector<int> items_;  // each scope's size, then its variables
  std::int64_t entries_ = 0;
  std::size_t bytes_ = 0;
};

Model parse_uai_syntax(std::string_view text, EntryReader read_entries, ReadContext& context) {
  Scanner scanner(text, {}, context);
  const bool is_bayes = scanner.accept("BAYES");
  if (!is_bayes && !scanner.accept("MARKOV")) scanner.fail("'MARKOV' or 'BAYES'");
  ModelBuilder builder(scanner);
  if (read_entries == &Scanner::logarithms) builder.take_natural_logarithms();
  UaiDialect dialect(scanner, builder, is_bayes);
  builder.read_domains();
  const std::int64_t factors = scanner.integer("the number of factors", 0, kMaxFactors);
  scanner.require_room(factors, "scopes");
  dialect.after_counts();
  ScopeList scopes(scanner, builder, &dialect);
  for (std::int64_t factor = 0; factor < factors; ++factor)
    scopes.read_scope("the size of a scope");
  dialect.after_all_scopes();
  scopes.read_tables(read_entries);
  scanner.expect_end();
  dialect.after_all_tables();
  return builder.finish();
}

/// Whether names follow the last table. A number with no heading before it is a stray entry.
bool has_ergo_names(Scanner& scanner) {
  const char* const end_of_tables = scanner.rest().data();
  if (scanner.at_end()) return false;
  const bool has_heading = !trim({end_of_tables, scanner.place()}).empty();
  if (!has_heading && parse_decimal(scanner.peek())) scanner.fail("names or the end of the file");
  return true;
}

/// Takes Ergo's names, and its labels if there are any, and adds the variables to `builder`.
void read_ergo_names(Scanner& scanner, const std::vector<int>& domain_sizes,
                     ModelBuilder& builder) {
  std::vector<std::string_view> names;
  scanner.context().charge(domain_sizes.size() * sizeof(std::string_view));
  names.reserve(domain_sizes.size());
  while (names.size() < domain_sizes.size()) names.push_back(scanner.word("a variable's name"));
  const bool has_labels = !scanner.at_end();
  for (std::size_t variable = 0; variable < names.size(); ++variable) {
    std::vector<std::string> states;
    while (has_labels && states.size() < domain_sizes[variable]) {
      const std::string_view label = scanner.word("a state's label");
      states.push_back(builder.make_name(label.data(), label));
    }
    const std::string_view name = names[variable];
    builder.add_variable(name.data(), domain_sizes[variable], builder.make_name(name.data(), name),
                         std::move(states));
  }
}

}  // namespace

Model parse_uai(std::string_view text, ReadContext& context) {
  return parse_uai_syntax(text, &Scanner::weights, context);
}

Model parse_lg(std::string_view text, ReadContext& context) {
  return parse_uai_syntax(text, &Scanner::logarithms, context);
}

Model parse_ergo(std::string_view text, ReadContext& context) {
  Scanner scanner(text, {.c_comments = true}, context);
  ModelBuilder plain(scanner);
  plain.read_domains();
  ScopeList scopes(scanner, plain);
  for (int child = 0; child < plain.model().variable_count(); ++child) {
    scopes.read_scope("the number of parents", child);
  }
  scopes.read_tables(&Scanner::weights);
  if (!has_ergo_names(scanner)) return plain.finish();

  // A model takes each name along with its variable, so it is built again.
  ModelBuilder named(scanner);
  read_ergo_names(scanner, plain.model().domain_sizes(), named);
  scanner.expect_end();
  for (int index = 0; index < plain.model().factor_count(); ++index) {
    const auto [scope, scores] = plain.model().factor(index);
    named.add_factor({scope.begin(), scope.end()}, named.copied_table(scope.size(), scores));
  }
  return named.finish();
}

}  // namespace costshift
