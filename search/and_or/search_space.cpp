#include "search/and_or/search_space.h"

#include <algorithm>
#include <boost/container/flat_map.hpp>
#include <utility>

#include "platform/parallel.h"

namespace costshift {
namespace {

constexpr double kLaneCapacity = 0x1p32;

/// A sum of values times strides.
using Form = std::vector<std::pair<int, std::uint32_t>>;

/// The offset of the entry at which `ancestors` take their values and what follows them is zero.
Form offset_form(std::span<const int> ancestors, std::uint32_t stride,
                 const std::vector<int>& domains) {
  if (entry_count(ancestors, domains) * stride > kLaneCapacity) {
    throw MemoryLimitError("the search cannot index a table of more than 2^32 entries; lower z");
  }
  Form form;
  form.reserve(ancestors.size());
  for (auto variable = ancestors.rbegin(); variable != ancestors.rend(); ++variable) {
    form.emplace_back(*variable, stride);
    stride *= domains[*variable];
  }
  return form;
}

/// The context as numbers in mixed radix, its last variables first, or none if it needs more lanes
/// than a key has.
std::vector<Form> key_forms(std::span<const int> context, const std::vector<int>& domains) {
  std::vector<Form> forms;
  do {
    std::size_t length = 0;
    for (double size = 1; length < context.size(); ++length) {
      if ((size *= domains[context[context.size() - 1 - length]]) > kLaneCapacity) break;
    }
    forms.push_back(offset_form(context.last(length), 1, domains));
    context = context.first(context.size() - length);
  } while (!context.empty());
  if (forms.size() > SearchSpace::kMostKeyLanes) forms.clear();
  return forms;
}

/// The rows of one node, whose groups count them from its own first.
struct NodeRows {
  std::vector<SearchSpace::Group> groups;
  std::vector<int> variables;
  std::vector<StrideRow> rows;
};

NodeRows to_rows(const std::vector<Form>& forms) {
  NodeRows own;
  for (std::size_t first = 0; first < forms.size(); first += kOffsetLanes) {
    boost::container::flat_map<int, StrideRow> rows;
    for (std::size_t lane = 0; lane < kOffsetLanes && first + lane < forms.size(); ++lane) {
      for (const auto& [variable, stride] : forms[first + lane]) {
        rows[variable].strides[lane] = stride;
      }
    }
    own.groups.push_back(
        {static_cast<std::uint32_t>(own.rows.size()), static_cast<std::uint32_t>(rows.size())});
    for (const auto& [variable, row] : rows) {
      own.variables.push_back(variable);
      own.rows.push_back(row);
    }
  }
  return own;
}

NodeRows compile(SearchSpace::Node& node, const MiniBucketHeuristic& heuristic,
                 const Scope* cached_context) {
  const std::vector<int>& domains = heuristic.domains();
  node.domain = domains[node.variable];
  node.held = heuristic.held(node.variable).size();
  node.promised = heuristic.promised(node.variable).size();
  std::vector<Form> forms;
  forms.reserve(node.held + node.promised + SearchSpace::kMostKeyLanes);
  for (const Operand& table : heuristic.held(node.variable)) {
    forms.push_back(offset_form(table.scope.first(table.scope.size() - 1), node.domain, domains));
  }
  for (const Operand& table : heuristic.promised(node.variable)) {
    forms.push_back(offset_form(table.scope, 1, domains));
  }
  if (cached_context != nullptr) {
    for (Form& form : key_forms(*cached_context, domains)) forms.push_back(std::move(form));
  }
  node.key_lanes = forms.size() - node.held - node.promised;
  return to_rows(forms);
}

void append(SearchSpace::Node& node, const NodeRows& own, const MiniBucketHeuristic& heuristic,
            SearchSpace& space) {
  node.first_table = space.tables.size();
  for (const auto& tables : {heuristic.held(node.variable), heuristic.promised(node.variable)}) {
    for (const Operand& table : tables) space.tables.push_back(table.scores);
  }
  node.first_group = space.groups.size();
  for (const auto [first_row, row_count] : own.groups) {
    space.groups.push_back({static_cast<std::uint32_t>(space.rows.size() + first_row), row_count});
  }
  node.group_end = space.groups.size();
  space.row_variables.insert(space.row_variables.end(), own.variables.begin(), own.variables.end());
  space.rows.insert(space.rows.end(), own.rows.begin(), own.rows.end());
  node.first_error = std::exchange(space.error_count, space.error_count + node.domain);
  space.most_lanes = std::max(space.most_lanes, node.held + node.promised + node.key_lanes);
}

}  // namespace

SearchSpace::SearchSpace(const MiniBucketHeuristic& heuristic, const PseudoTree& tree,
                         const Stop& stop)
    : node_of_variable(tree.size(), kNoNode) {
  std::vector<bool> needs_search(tree.size(), false);
  for (int variable = tree.size() - 1; variable >= 0; --variable) {
    if (heuristic.is_split(variable)) needs_search[variable] = true;
    if (needs_search[variable] && tree.parent(variable) >= 0) {
      needs_search[tree.parent(variable)] = true;
    }
  }

  // The root's value has a slot of its own, past the last variable.
  nodes.emplace_back().variable = tree.size();
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    const int variable = node == 0 ? -1 : nodes[node].variable;
    const int end = node == 0 ? tree.size() : tree.subtree_end(variable);
    nodes[node].first_child = nodes.size();
    for (int child = variable + 1; child < end; child = tree.subtree_end(child)) {
      if (!needs_search[child]) continue;
      node_of_variable[child] = static_cast<int>(nodes.size());
      nodes.push_back({.variable = child, .parent = static_cast<std::uint32_t>(node)});
    }
    nodes[node].child_end = nodes.size();
  }
  error_count = 1;
  if (nodes.size() == 1) return;

  const auto contexts = tree.contexts(heuristic.scopes(), 32 * kMostKeyLanes, stop);
  const auto compile_variable = [&](int variable) {
    stop.throw_if_requested();
    // A context that is all of its parent's plus the parent is met once per visit to the parent.
    const std::optional<Scope>& context = contexts[variable];
    const std::optional<Scope>& above = contexts[std::max(0, tree.parent(variable))];
    const bool recurs = context && (!above || context->size() <= above->size());
    return compile(nodes[node_of_variable[variable]], heuristic, recurs ? &*context : nullptr);
  };
  // In waves, so that few rows are ever held twice.
  constexpr int kWave = 4096;
  constexpr std::size_t kGrain = 32;
  for (int first = 0; first < tree.size(); first += kWave) {
    std::vector<NodeRows> wave(std::min(kWave, tree.size() - first));
    const auto compile_one = [&](int index) {
      if (needs_search[first + index]) wave[index] = compile_variable(first + index);
    };
    parallel_for(static_cast<int>(wave.size()), compile_one, kGrain);
    for (int index = 0; index < wave.size(); ++index) {
      if (needs_search[first + index])
        append(nodes[node_of_variable[first + index]], wave[index], heuristic, *this);
    }
  }
}

std::size_t SearchSpace::bytes() const {
  return nodes.capacity() * sizeof(Node) + node_of_variable.size() * sizeof(int) +
         groups.capacity() * sizeof(Group) + rows.capacity() * (sizeof(StrideRow) + sizeof(int)) +
         tables.capacity() * sizeof(const double*);
}

}  // namespace costshift
