// DNE, the text format of Netica, also called DNET.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "io/dne_outline.h"
#include "io/limits.h"
#include "io/nested_list.h"
#include "io/node_messages.h"
#include "io/node_states.h"
#include "io/readers.h"
#include "io/row_normaliser.h"

namespace costshift {
namespace {

/// Finds the state that a number stands for, given the `levels` of a node.
class LevelIndex {
 public:
  LevelIndex(std::span<const double> levels, bool are_limits) {
    for (int state = 0; state + (are_limits ? 1 : 0) < std::ssize(levels); ++state) {
      const auto [low, high] = std::minmax(levels[state], levels[state + (are_limits ? 1 : 0)]);
      ranges_.push_back({low, high, state});
    }
    std::ranges::sort(ranges_, {}, [](const Range& one) { return std::pair(one.low, one.high); });
  }

  bool empty() const { return ranges_.empty(); }

  /// A limit belongs to the narrowest interval that starts there, or else to the one that it ends.
  std::optional<int> find(double number) const {
    auto range = std::ranges::lower_bound(ranges_, number, {}, &Range::low);
    if (range != ranges_.end() && range->low == number) return range->state;
    if (range == ranges_.begin()) return std::nullopt;
    --range;
    return number <= range->high ? std::optional(range->state) : std::nullopt;
  }

 private:
  struct Range {
    double low;
    double high;
    int state;
  };

  std::vector<Range> ranges_;
};

class DneReader {
 public:
  DneReader(std::string_view text, ReadContext& context)
      : scanner_(text, kDneSyntax, context), builder_(scanner_), normaliser_(builder_) {
    builder_.allow_windows_names();
  }

  Model read() {
    std::vector<DneNode> nodes = read_dne_outline(scanner_);
    const char* const first = nodes.front().name.data();
    const auto first_constant = std::stable_partition(
        nodes.begin(), nodes.end(), [this](const DneNode& node) { return !is_constant(node); });
    constants_ = {first_constant, nodes.end()};
    const std::span<const DneNode> chance_nodes(nodes.begin(), first_constant);
    if (chance_nodes.empty()) scanner_.fail(first, "only constants", "a node of kind NATURE");
    for (const DneNode& node : chance_nodes) add_variable(node);
    for (int child = 0; child < chance_nodes.size(); ++child) add_table(chance_nodes[child], child);
    give_notices();
    return builder_.finish();
  }

 private:
  /// Moves to the value of a field, if the node has it.
  bool go_to(const char* field) {
    if (field != nullptr) scanner_.move_to(field);
    return field != nullptr;
  }

  bool has_value(const char* field, std::string_view word) {
    return go_to(field) && scanner_.accept(word);
  }

  template <typename Take>
  void for_each_item(const char* field, const Take& take_item) {
    if (!go_to(field)) return;
    read_list(scanner_, take_item);
    scanner_.expect(";");
  }

  [[noreturn]] void refuse(const DneNode& node, std::string_view kind) const {
    scanner_.fail(node.name.data(), fmt::format("the {} node {}", kind, quote(node.name)),
                  expected_instead_of(kind));
  }

  /// A constant is a caption, or a parameter of equations. Older files call it an assumption.
  bool is_constant(const DneNode& node) {
    return has_value(node.kind, "CONSTANT") || has_value(node.kind, "ASSUME");
  }

  void require_nature(const DneNode& node) {
    for (const char* kind : {"decision", "utility", "adversary", "disconnected"}) {
      if (has_value(node.kind, kind)) refuse(node, kind);
    }
    if (go_to(node.kind)) scanner_.expect("NATURE");
    for_each_item(node.delays, [&] {
      if (parse_double(scanner_.word("a delay")) == 0.0) return;
      scanner_.fail(node.delays, "a link with a time delay into " + quote(node.name),
                    "a static network: expand the time slices in Netica, and save the result");
    });
  }

  /// Continuous nodes have limits in their `levels`, and discrete ones a value for each state.
  bool is_continuous(const DneNode& node) {
    if (has_value(node.discrete, "FALSE")) return true;
    if (go_to(node.discrete) && !scanner_.accept("TRUE")) scanner_.fail("'TRUE' or 'FALSE'");
    return false;
  }

  void read_labels(const char* field, NodeStates& states) {
    for_each_item(field, [&] {
      const std::string_view label = scanner_.word("a state's name");
      states.add_label(label.data(), without_escapes(label));
    });
  }

  void add_variable(const DneNode& node) {
    require_nature(node);
    const char* const place = node.name.data();
    std::string name = builder_.make_name(place, unquote(node.name));
    const bool has_limits = is_continuous(node);
    NodeStates states(builder_);
    for_each_item(node.levels, [&] { states.read_number(scanner_); });
    read_labels(node.states, states);
    if (states.labels().empty() && states.numbers().empty()) {
      if (has_limits) refuse(node, "continuous");
      read_labels(node.statetitles, states);
      if (go_to(node.numstates)) {
        const std::int64_t size = scanner_.integer("the number of states", 1, kMaxDomainSize);
        if (states.labels().size() != size) {
          return builder_.add_variable(place, static_cast<int>(size), std::move(name));
        }
      }
    }
    states.add_variable(place, std::move(name),
                        has_limits ? NodeStates::Numbers::kLimits : NodeStates::Numbers::kValues);
  }

  int read_parent(const DneNode& child) {
    const std::string_view name = scanner_.word("a parent's name");
    if (!builder_.model().find_variable(unquote(name)) && is_utf8(name) &&
        std::ranges::find(constants_, name, &DneNode::name) != constants_.end()) {
      scanner_.fail(
          name.data(),
          fmt::format("the constant {} as a parent of {}", quote(name), quote(child.name)),
          "a node of kind NATURE: change its kind, or remove the link");
    }
    return builder_.variable_named(name.data(), unquote(name));
  }

  void add_table(const DneNode& node, int child) {
    std::vector<int> scope;
    for_each_item(node.parents, [&] {
      scanner_.context().require(2 * scope.size() * sizeof(int));
      scope.push_back(read_parent(node));
    });
    scope.push_back(child);
    const std::size_t entries = builder_.table_size(node.name.data(), scope);
    const bool is_function =
        node.functable != nullptr && (node.probs == nullptr || has_value(node.chance, "DETERMIN"));
    const char* const table = is_function ? node.functable : node.probs;
    if (table == nullptr && go_to(node.equation) && !trim(unquote(scanner_.peek())).empty()) {
      scanner_.fail(node.equation, "only an equation for " + quote(node.name),
                    expected_instead_of("equation"));
    }
    const std::size_t size = builder_.domain_size(child);
    if (go_to(table)) {
      scanner_.require_room(static_cast<std::int64_t>(is_function ? entries / size : entries),
                            "table entries");
    }
    std::vector<double> scores = builder_.filled_table(scope.size(), entries, -std::log10(size));
    bool is_complete = false;
    if (table != nullptr) {
      is_complete =
          is_function ? read_function(node, size, child, scores) : read_probabilities(size, scores);
      scanner_.expect(";");
      normaliser_.normalise(child, scores);
    }
    if (!is_complete) incomplete_.add(child);
    if (node.finding != nullptr) with_findings_.add(child);
    builder_.add_factor(std::move(scope), std::move(scores));
  }

  bool accept_undefined() { return scanner_.accept("@undef") || scanner_.accept("*"); }

  /// Rows that are undefined are left as they are. Returns whether there is none.
  bool read_probabilities(std::size_t size, std::span<double> scores) {
    bool is_complete = true;
    bool is_row_undefined = false;
    read_table_list(scanner_, scores.size(), [&](std::size_t at) {
      const char* const place = scanner_.place();
      const bool is_undefined = accept_undefined();
      if (at % size == 0) is_row_undefined = is_undefined;
      if (is_undefined != is_row_undefined) {
        scanner_.fail(place, "a row that is partly undefined", "all of its probabilities, or none");
      }
      is_complete &= !is_undefined;
      if (is_undefined) return;
      scores[at] = scanner_.accept("@imposs") ? kImpossible : scanner_.probability();
    });
    return is_complete;
  }

  /// As `read_probabilities`, for a table that gives one state of the child in each row.
  bool read_function(const DneNode& node, std::size_t size, int child, std::span<double> scores) {
    NodeStates states(builder_);
    for_each_item(node.levels, [&] { states.read_number(scanner_); });
    const LevelIndex levels(states.numbers(), is_continuous(node));
    bool is_complete = true;
    go_to(node.functable);
    read_table_list(scanner_, scores.size() / size, [&](std::size_t row) {
      scanner_.context().count_work(size);
      if (accept_undefined()) {
        is_complete = false;
        return;
      }
      std::ranges::fill(scores.subspan(row * size, size), kImpossible);
      if (!scanner_.accept("@imposs")) scores[row * size + read_state(child, levels)] = 0;
    });
    return is_complete;
  }

  /// Takes a state's name, '#' and its index, or a number among the node's levels.
  int read_state(int child, const LevelIndex& levels) {
    const std::string_view word = scanner_.peek();
    if (word.starts_with('#')) {
      scanner_.move_to(word.data() + 1);
      return static_cast<int>(
          scanner_.integer("a state's index", 0, builder_.domain_size(child) - 1));
    }
    // A state may be called "inf" or "Infinity", so only the other numbers go before the names.
    const double number = levels.empty() ? NAN : parse_double(word).value_or(NAN);
    std::optional<int> state;
    if (!std::isfinite(number)) state = builder_.state_named(child, without_escapes(word));
    if (!state && !std::isnan(number)) state = levels.find(number);
    if (!state) scanner_.fail("a state of " + builder_.quoted_name(child));
    scanner_.word("a state");
    return *state;
  }

  void give_notices() const {
    const ReadContext& context = scanner_.context();
    normaliser_.warn_of_divided_rows();
    if (!incomplete_.empty()) {
      context.warn(fmt::format(
          "the node {} has no table, or undefined rows, and what is missing is taken to be uniform",
          incomplete_.describe(builder_.model())));
    }
    if (!with_findings_.empty()) {
      context.note(fmt::format(
          "the node {} has a saved finding, which is not applied: give it as evidence (--observe)",
          with_findings_.describe(builder_.model())));
    }
  }

  Scanner scanner_;
  ModelBuilder builder_;
  RowNormaliser normaliser_;
  std::span<const DneNode> constants_;
  NodeTally incomplete_;
  NodeTally with_findings_;
};

}  // namespace

Model parse_dne(std::string_view text, ReadContext& context) {
  return DneReader(text, context).read();
}

}  // namespace costshift
