#pragma once

#include <map>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "io/model_builder.h"
#include "io/xml_document.h"

namespace costshift {

/// The variables and families of an XDSL network once it is unrolled. The nodes that exist once
/// come first, in the file's order, and then the nodes of the temporal plate, slice by slice.
/// A static network has only the former.
class XdslSlices {
 public:
  XdslSlices(const XmlDocument& document, XmlNode root, ModelBuilder& builder);

  int variable_count() const { return static_cast<int>(once_.size() + slices_ * plate_.size()); }
  /// The element in <nodes> that declares the variable's states.
  XmlNode declaration(int variable) const { return node_of(variable).element; }
  /// A plate node X is called "X_t" in slice t. While another node has that name, '_' is appended.
  std::string make_name(int variable) const;

  struct Family {
    /// The element that holds the table.
    XmlNode definition;
    /// The ordinary parents, those of earlier slices from the nearest back, and then the child.
    std::vector<int> scope;
  };
  Family family(int variable) const;

 private:
  /// Anchors are parents in the first slice only, and terminals are children of the last.
  enum class Role { kStatic, kAnchor, kPlate, kTerminal };

  /// A table, and the parents that its element lists, as indices into `nodes_`.
  struct Definition {
    XmlNode element;
    std::vector<int> parents;
  };
  struct Node {
    XmlNode element;
    Role role = Role::kStatic;
    int position = 0;  // in `plate_` or `once_`
    std::vector<int> parents = {};
    /// By temporal order k: the parents k slices back, and the table from slice k on.
    std::map<int, Definition> by_order = {};
  };

  const Node& node_of(int variable) const;
  /// The last slice for a node that exists once, since only terminals have parents in the plate.
  int slice_of(int variable) const;
  int variable_of(int node, int slice) const;

  void add_node(XmlNode element);
  int node_named(XmlNode element, std::string_view id) const;
  std::vector<int> read_parents(XmlNode element) const;
  void check_arcs(const Node& child) const;
  int read_count(XmlNode element, std::string_view name) const;
  void read_temporal_definition(XmlNode element);
  void choose_slices(XmlNode dynamic);
  void give_notices() const;

  const XmlDocument& document_;
  ModelBuilder& builder_;
  std::vector<Node> nodes_;
  std::unordered_map<std::string_view, int> node_by_id_;
  std::vector<int> once_;
  std::vector<int> plate_;
  int slices_ = 0;
};

}  // namespace costshift
