#include <fmt/core.h>

#include "costshift/report.h"

namespace costshift {
namespace {

/// A variable's name, for use inside a quoted label.
std::string label(const Model& model, int variable) {
  std::string escaped;
  for (const char letter : printable(model.variable_name(variable))) {
    if (letter == '"' || letter == '\\') escaped += '\\';
    escaped += letter;
    if (letter == '&') escaped += "amp;";  // Graphviz expands entities even in plain labels
  }
  return escaped;
}

std::string cluster_label(const Model& model, const Description::Cluster& cluster) {
  std::string text = label(model, cluster.bucket);
  const char* separator = " | ";
  for (const int variable : cluster.scope) {
    if (variable == cluster.bucket) continue;
    text.append(separator).append(label(model, variable));
    separator = ", ";
  }
  return text;
}

}  // namespace

std::string join_graph_dot(const Model& model, const Description& description) {
  std::string dot = "digraph join_graph {\n  rankdir=BT;\n  node [shape=box, style=rounded];\n";
  for (std::size_t i = 0; i < description.clusters.size(); ++i) {
    dot += fmt::format("  c{} [label=\"{}\"];\n", i, cluster_label(model, description.clusters[i]));
  }
  for (const Description::Edge& edge : description.edges) {
    dot += fmt::format("  c{} -> c{}{};\n", edge.from, edge.to,
                       edge.carries_message ? "" : " [style=dashed, dir=none, constraint=false]");
  }
  return dot += "}\n";
}

std::string pseudo_tree_dot(const Model& model, const Description& description,
                            const Evidence& evidence) {
  std::string dot = "digraph pseudo_tree {\n";
  for (int variable = 0; variable < model.visible_variable_count(); ++variable) {
    const bool fixed = evidence.contains(variable) || model.domain_sizes()[variable] == 1;
    dot += fmt::format("  v{} [label=\"{}\"{}];\n", variable, label(model, variable),
                       fixed ? ", style=filled" : "");
    const int parent = description.parents.at(variable);
    if (parent >= 0) dot += fmt::format("  v{} -> v{};\n", parent, variable);
  }
  return dot += "}\n";
}

}  // namespace costshift
