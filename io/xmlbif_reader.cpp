// XMLBIF, in versions 0.3 and 0.2.

#include <fmt/core.h>

#include <string>
#include <utility>
#include <vector>

#include "io/axes.h"
#include "io/node_messages.h"
#include "io/readers.h"
#include "io/xml_document.h"

namespace costshift {
namespace {

AxisOrder choose_axis_order(XmlNode root, XmlNode network, const ReadContext& context) {
  // pgmpy and pyAgrum keep to the standard in this format.
  if (context.axis_order() == AxisOrder::kChildSlowest) return AxisOrder::kChildSlowest;
  if (context.axis_order() != AxisOrder::kAuto) return AxisOrder::kStandard;
  const std::string_view version = attribute(root, "VERSION");
  const bool is_old = version.empty() ? !children(network, "PROBABILITY").empty()
                                      : version.starts_with("0.2") || version.starts_with("0.1");
  if (!is_old) return AxisOrder::kStandard;
  note_dialect(context, "XMLBIF 0.2, with the child slowest");
  return AxisOrder::kChildSlowest;
}

AxisCheck check_for(AxisOrder order) {
  if (order == AxisOrder::kStandard) {
    return {order, AxisOrder::kChildSlowest, "XMLBIF 0.2, with the child slowest"};
  }
  return {order, AxisOrder::kStandard, "XMLBIF 0.3, with the child fastest"};
}

class XmlBifReader {
 public:
  XmlBifReader(std::string_view text, ReadContext& context)
      : scanner_(text, {}, context), builder_(scanner_), document_(scanner_) {}

  Model read() {
    const XmlNode root = document_.root("BIF");
    const XmlNode network = document_.only_child(root, "NETWORK");
    const std::vector<XmlNode> variables = children(network, "VARIABLE");
    if (variables.empty()) scanner_.fail(place(network), "no <VARIABLE>", "at least one");
    for (const XmlNode variable : variables) read_variable(variable);
    has_table_.resize(variables.size());
    const AxisOrder order = choose_axis_order(root, network, scanner_.context());
    AxisCheck check = check_for(order);
    for (const XmlNode definition : children(network, "DEFINITION", "PROBABILITY")) {
      read_definition(definition, order, check);
    }
    for (int variable = 0; variable < variables.size(); ++variable) {
      if (has_table_[variable]) continue;
      scanner_.fail(place(variables[variable]),
                    "no <DEFINITION> for " + builder_.quoted_name(variable), "one");
    }
    check.report(builder_.model(), scanner_.context());
    return builder_.finish();
  }

 private:
  const char* place(XmlNode node) const { return document_.place(node); }

  std::string read_name(XmlNode element) {
    return builder_.make_name(place(element), text_of(element));
  }

  void require_chance_type(XmlNode variable, std::string_view type) const {
    if (type.empty() || equal_ignoring_case(type, "nature")) return;
    if (equal_ignoring_case(type, "discrete") || equal_ignoring_case(type, "chance")) return;
    const std::string name = text_of(document_.optional_child(variable, "NAME"));
    scanner_.fail(place(variable),
                  fmt::format("a variable of type {}, {}", quote(type), quote(name)),
                  expected_instead_of(type));
  }

  void read_variable(XmlNode variable) {
    require_chance_type(variable, attribute(variable, "TYPE"));
    for (const XmlNode type : children(variable, "TYPE"))
      require_chance_type(variable, text_of(type));
    std::vector<std::string> states;
    for (const XmlNode state : children(variable, "OUTCOME", "VALUE")) {
      states.push_back(read_name(state));
    }
    const int size = static_cast<int>(states.size());
    builder_.add_variable(place(variable), size, read_name(document_.only_child(variable, "NAME")),
                          std::move(states));
  }

  int variable_in(XmlNode element) const {
    return builder_.variable_named(place(element), text_of(element));
  }

  void read_definition(XmlNode definition, AxisOrder order, AxisCheck& check) {
    const int child = variable_in(document_.only_child(definition, "FOR"));
    if (has_table_[child]) {
      scanner_.fail(place(definition), "a second <DEFINITION> for " + builder_.quoted_name(child),
                    "one");
    }
    has_table_[child] = true;
    std::vector<int> scope;
    for (const XmlNode given : children(definition, "GIVEN")) scope.push_back(variable_in(given));
    scope.push_back(child);
    const std::size_t entries = builder_.table_size(place(definition), scope);
    std::vector<double> listed = document_.read_weights(document_.only_child(definition, "TABLE"),
                                                        builder_, scope.size(), entries);
    check.look_at(builder_.model(), scope, child, listed);
    add_factor_along(builder_, scope, axes_of(scope, order), std::move(listed));
  }

  Scanner scanner_;  // only reports failures
  ModelBuilder builder_;
  XmlDocument document_;
  std::vector<bool> has_table_;
};

}  // namespace

Model parse_xmlbif(std::string_view text, ReadContext& context) {
  return XmlBifReader(text, context).read();
}

}  // namespace costshift
