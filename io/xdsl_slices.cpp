#include "io/xdsl_slices.h"

#include <fmt/core.h>

#include <charconv>
#include <cstdint>

#include "costshift/errors.h"
#include "io/limits.h"
#include "io/readers.h"

namespace costshift {
namespace {

std::string quoted_id(XmlNode element) {
  return quote(attribute(element, "id"));
}

}  // namespace

XdslSlices::XdslSlices(const XmlDocument& document, XmlNode root, ModelBuilder& builder)
    : document_(document), builder_(builder) {
  const XmlNode list = document_.only_child(root, "nodes");
  for (const XmlNode element : list.children()) {
    if (element.type() == pugi::node_element) add_node(element);
  }
  if (nodes_.empty()) builder_.fail(document_.place(list), "no node", "at least one");
  for (Node& node : nodes_) {
    node.parents = read_parents(node.element);
    check_arcs(node);
  }
  const XmlNode dynamic = document_.optional_child(root, "dynamic");
  for (const XmlNode element : dynamic.children()) {
    if (element.type() == pugi::node_element) read_temporal_definition(element);
  }
  if (plate_.empty()) {
    refuse_slices(builder_.context());
    return;
  }
  choose_slices(dynamic);
  give_notices();
}

void XdslSlices::add_node(XmlNode element) {
  const char* const place = document_.place(element);
  constexpr std::size_t kBytesPerId = 64;
  builder_.context().charge(2 * sizeof(Node) + kBytesPerId);
  builder_.context().count_work(kBytesPerId);
  const std::string_view mark = attribute(element, "dynamic");
  Role role = Role::kStatic;
  if (equal_ignoring_case(mark, "plate")) {
    role = Role::kPlate;
  } else if (equal_ignoring_case(mark, "anchor")) {
    role = Role::kAnchor;
  } else if (equal_ignoring_case(mark, "terminal")) {
    role = Role::kTerminal;
  } else if (!mark.empty() && !equal_ignoring_case(mark, "contemporal")) {
    builder_.fail(place, fmt::format("dynamic={} on {}", quote(mark), quoted_id(element)),
                  "'plate', 'anchor' or 'terminal'");
  }
  const std::string_view id = attribute(element, "id");
  const int index = static_cast<int>(nodes_.size());
  if (id.empty()) builder_.fail(place, "an empty name", "at least one character");
  if (!node_by_id_.emplace(id, index).second) {
    builder_.fail(place, "a second variable named " + quote(id), "distinct names");
  }
  std::vector<int>& group = role == Role::kPlate ? plate_ : once_;
  nodes_.push_back({element, role, static_cast<int>(group.size())});
  group.push_back(index);
}

int XdslSlices::node_named(XmlNode element, std::string_view id) const {
  const auto found = node_by_id_.find(id);
  if (found == node_by_id_.end()) {
    builder_.fail(document_.place(element), quote(id), "the name of a declared variable");
  }
  return found->second;
}

std::vector<int> XdslSlices::read_parents(XmlNode element) const {
  std::vector<int> parents;
  const XmlNode list = document_.optional_child(element, "parents");
  document_.for_each_word(list, [&](Scanner& words) {
    builder_.context().charge(2 * sizeof(int));
    parents.push_back(node_named(list, words.word("a parent")));
  });
  return parents;
}

void XdslSlices::check_arcs(const Node& child) const {
  if (child.role == Role::kTerminal) return;
  for (const int index : child.parents) {
    const Node& parent = nodes_[index];
    const bool leaves_plate = parent.role == Role::kPlate && child.role != Role::kPlate;
    const bool goes_back = parent.role == Role::kTerminal && child.role == Role::kPlate;
    if (!leaves_plate && !goes_back) continue;
    builder_.fail(document_.place(child.element),
                  fmt::format("the {} node {} as a parent of {}", goes_back ? "terminal" : "plate",
                              quoted_id(parent.element), quoted_id(child.element)),
                  goes_back ? "no arc from a terminal node into the plate"
                            : "a child with dynamic='plate' or dynamic='terminal'");
  }
}

int XdslSlices::read_count(XmlNode element, std::string_view name) const {
  const std::string_view text = attribute(element, name);
  int count = 0;
  if (std::from_chars(text.begin(), text.end(), count).ptr != text.end() || count < 1) {
    builder_.fail(document_.place(element), fmt::format("{}={}", name, quote(text)),
                  "a whole number from 1 on");
  }
  return count;
}

void XdslSlices::read_temporal_definition(XmlNode element) {
  const char* const place = document_.place(element);
  const auto require_plate = [&](int index) {
    if (nodes_[index].role == Role::kPlate) return;
    builder_.fail(place, quoted_id(nodes_[index].element) + " in <dynamic>",
                  "only nodes with dynamic='plate'");
  };
  const int child = node_named(element, attribute(element, "id"));
  require_plate(child);
  Definition definition{element, read_parents(element)};
  for (const int parent : definition.parents) require_plate(parent);
  const int order = read_count(element, "order");
  builder_.context().charge(3 * sizeof(Definition));
  if (!nodes_[child].by_order.emplace(order, std::move(definition)).second) {
    builder_.fail(
        place, fmt::format("a second table of order {} for {}", order, quoted_id(element)), "one");
  }
}

void XdslSlices::choose_slices(XmlNode dynamic) {
  const ReadContext& context = builder_.context();
  const char* const place = document_.place(dynamic ? dynamic : nodes_[plate_.front()].element);
  if (!context.slices() && attribute(dynamic, "numslices").empty()) {
    builder_.fail(place, "a dynamic network without 'numslices'",
                  "the number of slices, in <dynamic> or as an option (--slices)");
  }
  slices_ = context.slices() ? *context.slices() : read_count(dynamic, "numslices");
  if (slices_ < 1) {
    throw InputError(fmt::format("{}: found a request for {} slices, expected at least 1",
                                 context.name(), slices_));
  }
  const std::int64_t variables = std::ssize(once_) + slices_ * std::ssize(plate_);
  if (variables > kMaxVariables) {
    builder_.fail(place, fmt::format("{} variables in {} slices", variables, slices_),
                  fmt::format("at most {}", kMaxVariables));
  }
  // Each variable has a name and a factor at the least, so most excesses show before any work.
  context.require(variables * (2 * sizeof(std::string) + ModelBuilder::factor_bytes(1, 1)));
}

void XdslSlices::give_notices() const {
  const ReadContext& context = builder_.context();
  context.note(fmt::format(
      "the dynamic network is unrolled to {} slice{} (--slices sets the number). Node X in slice t "
      "is called X_t, with t from 0",
      slices_, slices_ == 1 ? "" : "s"));
  for (const Node& node : nodes_) {
    if (node.by_order.size() < 2) continue;
    return context.warn(fmt::format(
        "{} has parents at several distances in time, and the file does not say how its tables "
        "order them. The nearer slice is taken to change more slowly: compare a result with GeNIe",
        quoted_id(node.element)));
  }
}

const XdslSlices::Node& XdslSlices::node_of(int variable) const {
  return nodes_[variable < once_.size() ? once_[variable]
                                        : plate_[(variable - once_.size()) % plate_.size()]];
}

int XdslSlices::slice_of(int variable) const {
  if (variable < once_.size()) return slices_ - 1;
  return static_cast<int>((variable - once_.size()) / plate_.size());
}

int XdslSlices::variable_of(int node, int slice) const {
  const int position = nodes_[node].position;
  if (nodes_[node].role != Role::kPlate) return position;
  return static_cast<int>(once_.size() + slice * plate_.size()) + position;
}

std::string XdslSlices::make_name(int variable) const {
  const Node& node = node_of(variable);
  std::string name(attribute(node.element, "id"));
  if (node.role == Role::kPlate) {
    name += fmt::format("_{}", slice_of(variable));
    const std::size_t usual_length = name.size();
    while (builder_.model().find_variable(name)) name += '_';
    if (name.size() > usual_length) {
      builder_.context().warn(fmt::format(
          "{} is another node, so {} in slice {} is called {}", quote(name.substr(0, usual_length)),
          quoted_id(node.element), slice_of(variable), quote(name)));
    }
  }
  return builder_.make_name(document_.place(node.element), name);
}

XdslSlices::Family XdslSlices::family(int variable) const {
  const Node& node = node_of(variable);
  const int slice = slice_of(variable);
  const auto later_orders = node.by_order.upper_bound(slice);
  Family family{node.element, {}};
  for (const int parent : node.parents) {
    if (node.role != Role::kPlate || slice == 0 || nodes_[parent].role != Role::kAnchor) {
      family.scope.push_back(variable_of(parent, slice));
    } else if (later_orders == node.by_order.begin()) {
      builder_.fail(
          document_.place(node.element),
          fmt::format("no table for {} in slice {}, where the anchor {} is not its parent",
                      quoted_id(node.element), slice, quoted_id(nodes_[parent].element)),
          "one of order 1 in <dynamic>");
    }
  }
  for (auto entry = node.by_order.begin(); entry != later_orders; ++entry) {
    const auto& [order, definition] = *entry;
    builder_.context().count_work(1);
    family.definition = definition.element;
    for (const int parent : definition.parents) {
      family.scope.push_back(variable_of(parent, slice - order));
    }
  }
  family.scope.push_back(variable);
  return family;
}

}  // namespace costshift
