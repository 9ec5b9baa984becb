#include "search/and_or/search_space.h"

#include <algorithm>
#include <optional>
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

/// How many of the context's last variables fit in one lane.
std::size_t lane_length(std::span<const int> context, const std::vector<int>& domains) {
  std::size_t length = 0;
  for (double size = 1; length < context.size(); ++length) {
    if ((size *= domains[context[context.size() - 1 - length]]) > kLaneCapacity) break;
  }
  return length;
}

/// None if the context needs more than a key has.
int count_key_lanes(std::span<const int> context, const std::vector<int>& domains) {
  int lanes = 0;
  do {
    context = context.first(context.size() - lane_length(context, domains));
    ++lanes;
  } while (!context.empty());
  return lanes <= SearchSpace::kMostKeyLanes ? lanes : 0;
}

/// One for each lane of the node. Its key is the context in mixed radix, last variables first.
std::vector<Form> lane_forms(const SearchSpace::Node& node, const MiniBucketHeuristic& heuristic,
                             std::span<const int> context) {
  const int variable = node.variable;
  const std::vector<int>& domains = heuristic.domains();
  std::vector<Form> forms;
  forms.reserve(node.held + node.promised + node.key_lanes);
  for (const Operand& table : heuristic.held(variable)) {
    forms.push_back(
        offset_form(table.scope.first(table.scope.size() - 1), domains[variable], domains));
  }
  for (const Operand& table : heuristic.promised(variable)) {
    forms.push_back(offset_form(table.scope, 1, domains));
  }
  for (int lane = 0; lane < node.key_lanes; ++lane) {
    const std::size_t length = lane_length(context, domains);
    forms.push_back(offset_form(context.last(length), 1, domains));
    context = context.first(context.size() - length);
  }
  return forms;
}

std::span<const Form> forms_of_group(std::span<const Form> forms, std::size_t group) {
  forms = forms.subspan(group * kOffsetLanes);
  return forms.first(std::min<std::size_t>(forms.size(), kOffsetLanes));
}

/// A group has a row for each variable of its forms, in ascending order.
void list_row_variables(std::span<const Form> forms, std::vector<int>& variables) {
  variables.clear();
  for (const Form& form : forms) {
    for (const auto& [variable, stride] : form) variables.push_back(variable);
  }
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
}

/// Gives the node its place among the tables, groups and errors.
void append(SearchSpace::Node& node, const MiniBucketHeuristic& heuristic, SearchSpace& space) {
  node.first_table = space.tables.size();
  for (const auto& tables : {heuristic.held(node.variable), heuristic.promised(node.variable)}) {
    for (const Operand& table : tables) space.tables.push_back(table.scores);
  }
  const std::uint32_t lanes = node.held + node.promised + node.key_lanes;
  node.first_group = space.groups.size();
  node.group_end = node.first_group + (lanes + kOffsetLanes - 1) / kOffsetLanes;
  space.groups.resize(node.group_end);
  node.first_error = std::exchange(space.error_count, space.error_count + node.domain);
  space.most_lanes = std::max(space.most_lanes, lanes);
}

/// The rows may be larger than the heuristic, so they are counted first and then written in place.
void write_rows(SearchSpace& space, const MiniBucketHeuristic& heuristic,
                std::span<const std::optional<Scope>> contexts, const Stop& stop) {
  const auto for_groups = [&](const auto& visit) {
    constexpr std::size_t kGrain = 32;
    parallel_ranges(space.nodes.size() - 1, kGrain, [&](std::size_t begin, std::size_t end) {
      std::vector<int> variables;
      for (const SearchSpace::Node& node : std::span(space.nodes).subspan(1 + begin, end - begin)) {
        stop.throw_if_requested();
        const std::optional<Scope>& context = contexts[node.variable];
        const auto forms = lane_forms(node, heuristic, context ? *context : std::span<const int>());
        for (std::uint32_t group = node.first_group; group < node.group_end; ++group) {
          const std::span<const Form> own = forms_of_group(forms, group - node.first_group);
          list_row_variables(own, variables);
          visit(space.groups[group], own, variables);
        }
      }
    });
  };
  for_groups([](SearchSpace::Group& group, std::span<const Form>,
                const std::vector<int>& variables) { group.row_count = variables.size(); });
  std::uint32_t count = 0;
  for (SearchSpace::Group& group : space.groups)
    group.first_row = std::exchange(count, count + group.row_count);
  parallel_reserve(space.rows, count);
  space.rows.resize(count);
  space.row_variables.resize(count);
  for_groups([&](const SearchSpace::Group& group, std::span<const Form> forms,
                 const std::vector<int>& variables) {
    std::ranges::copy(variables, space.row_variables.begin() + group.first_row);
    for (std::size_t lane = 0; lane < forms.size(); ++lane) {
      for (const auto& [variable, stride] : forms[lane]) {
        const auto row = std::ranges::lower_bound(variables, variable) - variables.begin();
        space.rows[group.first_row + row].strides[lane] = stride;
      }
    }
  });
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
  for (int variable = 0; variable < tree.size(); ++variable) {
    if (!needs_search[variable]) continue;
    stop.throw_if_requested();
    Node& node = nodes[node_of_variable[variable]];
    node.domain = heuristic.domains()[variable];
    node.held = heuristic.held(variable).size();
    node.promised = heuristic.promised(variable).size();
    // A context that is all of its parent's plus the parent is met once per visit to the parent.
    const std::optional<Scope>& context = contexts[variable];
    const std::optional<Scope>& above = contexts[std::max(0, tree.parent(variable))];
    if (context && (!above || context->size() <= above->size()))
      node.key_lanes = count_key_lanes(*context, heuristic.domains());
    append(node, heuristic, *this);
  }
  write_rows(*this, heuristic, contexts, stop);
}

std::size_t SearchSpace::bytes() const {
  return nodes.capacity() * sizeof(Node) + node_of_variable.size() * sizeof(int) +
         groups.capacity() * sizeof(Group) + rows.capacity() * (sizeof(StrideRow) + sizeof(int)) +
         tables.capacity() * sizeof(const double*);
}

}  // namespace costshift
