// XDSL, the format of GeNIe and SMILE.

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "io/axes.h"
#include "io/node_messages.h"
#include "io/node_states.h"
#include "io/noisy_max.h"
#include "io/readers.h"
#include "io/xdsl_slices.h"
#include "io/xml_document.h"

namespace costshift {
namespace {

bool is(XmlNode node, std::string_view kind) {
  return equal_ignoring_case(node.name(), kind);
}

bool is_by_pyagrum(XmlNode root) {
  for (const XmlNode extensions : children(root, "extensions")) {
    for (const XmlNode genie : children(extensions, "genie")) {
      if (equal_ignoring_case(attribute(genie, "app").substr(0, 5), "aGrUM")) return true;
    }
  }
  return false;
}

AxisOrder choose_order(XmlNode root, const ReadContext& context) {
  if (context.axis_order() == AxisOrder::kPyAgrum) return AxisOrder::kPyAgrum;
  if (context.axis_order() != AxisOrder::kAuto || !is_by_pyagrum(root)) return AxisOrder::kStandard;
  note_dialect(context, "pyAgrum writes XDSL, with the child fastest and then the first parent");
  return AxisOrder::kPyAgrum;
}

class XdslReader {
 public:
  XdslReader(std::string_view text, ReadContext& context)
      : scanner_(text, {}, context), builder_(scanner_), document_(scanner_) {}

  Model read() {
    const XmlNode root = document_.root("smile");
    const XdslSlices slices(document_, root, builder_);
    const int count = slices.variable_count();
    for (int variable = 0; variable < count; ++variable) {
      read_variable(slices.declaration(variable), slices.make_name(variable));
    }
    order_ = choose_order(root, scanner_.context());
    for (int child = 0; child < count; ++child) {
      const auto [definition, scope] = slices.family(child);
      read_definition(definition, scope);
    }
    return builder_.finish();
  }

 private:
  const char* place(XmlNode node) const { return document_.place(node); }

  void require_known_kind(XmlNode node) const {
    if (is(node, "cpt") || is(node, "deterministic") || is(node, "noisymax")) return;
    scanner_.fail(place(node),
                  fmt::format("the {} node {}", quote(node.name()), quote(attribute(node, "id"))),
                  expected_instead_of(node.name()));
  }

  void read_variable(XmlNode node, std::string name) {
    require_known_kind(node);
    const XmlNode intervals = document_.optional_child(node, "intervals");
    const XmlNode numbers = intervals ? intervals : document_.optional_child(node, "pointvalues");
    const std::vector<XmlNode> listed = children(node, "state");
    const auto has_id = [](XmlNode state) { return !attribute(state, "id").empty(); };
    if (numbers && (listed.empty() || !std::ranges::all_of(listed, has_id))) {
      NodeStates states(builder_);
      for (const XmlNode state : listed) states.add_label(place(state), attribute(state, "id"));
      document_.for_each_word(numbers, [&](Scanner& words) { states.read_number(words); });
      return states.add_variable(
          place(node), std::move(name),
          intervals ? NodeStates::Numbers::kLimits : NodeStates::Numbers::kValues);
    }
    std::vector<std::string> ids;
    ids.reserve(listed.size());
    for (const XmlNode state : listed) {
      ids.push_back(builder_.make_name(place(state), attribute(state, "id")));
    }
    builder_.add_variable(place(node), static_cast<int>(listed.size()), std::move(name),
                          std::move(ids));
  }

  void read_definition(XmlNode node, const std::vector<int>& scope) {
    require_known_kind(node);
    if (is(node, "noisymax")) return read_noisy_max(node, scope);
    const std::size_t entries = builder_.table_size(place(node), scope);
    std::vector<double> listed =
        is(node, "cpt") ? document_.read_weights(document_.only_child(node, "probabilities"),
                                                 builder_, scope.size(), entries)
                        : read_resulting_states(node, scope, entries);
    add_factor_along(builder_, scope, axes_of(scope, order_), std::move(listed));
  }

  std::vector<double> read_resulting_states(XmlNode node, std::span<const int> scope,
                                            std::size_t entries) {
    const XmlNode list = document_.only_child(node, "resultingstates");
    const int child = scope.back();
    const std::size_t size = builder_.domain_size(child);
    const std::size_t rows = entries / size;
    scanner_.move_to(place(list));
    scanner_.require_room(static_cast<std::int64_t>(rows), "resulting states");
    std::vector<double> scores = builder_.filled_table(scope.size(), entries, kImpossible);
    std::size_t row = 0;
    document_.for_each_word(list, [&](Scanner& words) {
      if (row == rows) words.fail(fmt::format("the end of the list after {} states", rows));
      const auto value = builder_.state_named(child, words.peek());
      if (!value) words.fail("a state of " + builder_.quoted_name(child));
      words.word("a state");
      scores[row++ * size + *value] = 0;
    });
    if (row != rows) {
      scanner_.fail(place(list), fmt::format("{} resulting states", row), std::to_string(rows));
    }
    return scores;
  }

  /// For each parent, its values in the order in which the parameters list them.
  std::vector<std::vector<int>> read_strengths(XmlNode node, std::span<const int> parents) {
    std::vector<std::vector<int>> strengths(parents.size());
    std::size_t parent = 0;
    std::vector<bool> seen;
    document_.for_each_word(document_.optional_child(node, "strengths"), [&](Scanner& words) {
      if (parent == parents.size()) words.fail("the end of the strengths");
      const int size = builder_.domain_size(parents[parent]);
      const char* const at = words.place();
      const auto value = static_cast<int>(words.integer("a state's index", 0, size - 1));
      if (strengths[parent].empty()) seen.assign(size, false);
      if (seen[value]) words.fail(at, fmt::format("state {} twice", value), "each state once");
      seen[value] = true;
      strengths[parent].push_back(value);
      if (strengths[parent].size() == size) ++parent;
    });
    if (parent != parents.size()) {
      scanner_.fail(place(node), "too few <strengths>",
                    "every state of " + builder_.quoted_name(parents[parent]));
    }
    return strengths;
  }

  void read_noisy_max(XmlNode node, std::span<const int> scope) {
    builder_.require_distinct(place(node), scope);
    NoisyNode gate{scope.back(), {scope.begin(), scope.end() - 1}, {}, true};
    const std::vector<std::vector<int>> strengths = read_strengths(node, gate.parents);
    const std::ptrdiff_t states = builder_.domain_size(gate.child);
    std::size_t rows = 1;
    for (const int parent : gate.parents) rows += builder_.domain_size(parent);
    const std::vector<double> listed = document_.read_weights(
        document_.only_child(node, "parameters"), builder_, 0, rows * states);
    gate.draws = listed;
    auto row = listed.begin();
    for (const std::vector<int>& values : strengths) {
      const auto first = gate.draws.begin() + (row - listed.begin());
      for (const int value : values) {
        std::copy_n(row, states, first + value * states);
        row += states;
      }
    }
    add_noisy_max(builder_, place(node), std::move(gate));
  }

  Scanner scanner_;  // only reports failures
  ModelBuilder builder_;
  XmlDocument document_;
  AxisOrder order_ = AxisOrder::kStandard;
};

}  // namespace

Model parse_xdsl(std::string_view text, ReadContext& context) {
  return XdslReader(text, context).read();
}

}  // namespace costshift
