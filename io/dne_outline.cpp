#include "io/dne_outline.h"

#include <array>
#include <map>

namespace costshift {
namespace {

struct DneField {
  std::string_view key;
  const char* DneNode::*place;
};

constexpr std::array kDneFields = {
    DneField{"kind", &DneNode::kind},           DneField{"discrete", &DneNode::discrete},
    DneField{"chance", &DneNode::chance},       DneField{"numstates", &DneNode::numstates},
    DneField{"states", &DneNode::states},       DneField{"statetitles", &DneNode::statetitles},
    DneField{"levels", &DneNode::levels},       DneField{"parents", &DneNode::parents},
    DneField{"delays", &DneNode::delays},       DneField{"probs", &DneNode::probs},
    DneField{"functable", &DneNode::functable}, DneField{"equation", &DneNode::equation},
    DneField{"evidence", &DneNode::finding},    DneField{"likelihood", &DneNode::finding},
    DneField{"value", &DneNode::finding},
};

class DneOutliner {
 public:
  explicit DneOutliner(Scanner& scanner) : scanner_(scanner) {}

  std::vector<DneNode> read() {
    refuse_binary_data();
    scanner_.expect("bnet");
    if (scanner_.peek() != "{") scanner_.word("the network's name");
    std::vector<DneNode> nodes;
    for (scanner_.expect("{"); !accept_end_of_block();) {
      const std::string_view key = scanner_.word("a field, a block or '}'");
      if (scanner_.accept("=")) {
        skip_field_value();
      } else if (equal_ignoring_case(key, "node")) {
        nodes.push_back(read_node());
      } else if (equal_ignoring_case(key, "define") && scanner_.accept("node")) {
        const DneNode defined = read_node();
        classes_[defined.name] = defined;
      } else {
        skip_block();
      }
    }
    skip_semicolons();
    if (scanner_.peek() == "bnet") scanner_.fail(scanner_.place(), "a second network", "one");
    scanner_.expect_end();
    if (nodes.empty()) scanner_.fail("a node");
    return nodes;
  }

 private:
  void refuse_binary_data() const {
    constexpr std::size_t kBytesExamined = 256;
    const std::string_view start = scanner_.rest().substr(0, kBytesExamined);
    if (start.find('\0') == std::string_view::npos) return;
    scanner_.fail(start.data(), "binary data, as in Netica's .neta format",
                  "text: save the network from Netica as a .dne file");
  }

  void skip_semicolons() {
    while (scanner_.peek() == ";") scanner_.expect(";");
  }

  bool accept_end_of_block() {
    skip_semicolons();
    return scanner_.accept("}");
  }

  /// An '=' outside braces shows a lost ';', which would otherwise hide the next field.
  void skip_field_value() { scanner_.skip_statement("="); }

  /// Takes what follows the type of a block, such as "visual" or "user".
  void skip_block() {
    while (scanner_.peek() != "{") {
      if (!scanner_.accept("(") && !scanner_.accept(")")) scanner_.word("'=' or a block in braces");
    }
    scanner_.skip_braces();
  }

  DneNode read_node() {
    scanner_.context().charge(3 * sizeof(DneNode));
    DneNode node{.name = scanner_.word("a node's name")};
    if (scanner_.accept("(")) {
      while (!scanner_.accept(")")) inherit(node);
    }
    for (scanner_.expect("{"); !accept_end_of_block();) {
      const std::string_view key = scanner_.word("a field, a block or '}'");
      if (!scanner_.accept("=")) {
        skip_block();
        continue;
      }
      for (const DneField& field : kDneFields) {
        if (equal_ignoring_case(field.key, key)) set_field(node, field, key);
      }
      skip_field_value();
    }
    return node;
  }

  void set_field(DneNode& node, const DneField& field, std::string_view key) {
    const char*& place = node.*field.place;
    // What the node has inherited stands before its name in the text.
    const bool is_own = place != nullptr && place > node.name.data();
    if (is_own && field.place != &DneNode::finding) {
      scanner_.fail(key.data(), "a second " + quote(key), "one");
    }
    place = scanner_.peek() == ";" ? nullptr : scanner_.place();
  }

  /// Takes the name of a class, as in "node Rain (YesOrNo)", and copies its fields.
  void inherit(DneNode& node) {
    const auto found = classes_.find(scanner_.peek());
    if (found == classes_.end()) scanner_.fail("the name of a class from 'define node'");
    scanner_.word("a class");
    for (const DneField& field : kDneFields) {
      if (const char* const place = found->second.*field.place) node.*field.place = place;
    }
  }

  Scanner& scanner_;
  std::map<std::string_view, DneNode> classes_;
};

}  // namespace

std::vector<DneNode> read_dne_outline(Scanner& scanner) {
  return DneOutliner(scanner).read();
}

}  // namespace costshift
