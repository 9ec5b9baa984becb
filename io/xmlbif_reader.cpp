// XMLBIF. pugixml expands no entity that a document defines, and opens no other file.

#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <pugixml.hpp>
#include <string>
#include <utility>
#include <vector>

#include "io/model_builder.h"
#include "io/readers.h"

namespace costshift {
namespace {

using Node = pugi::xml_node;

bool is_text(Node node) {
  return node.type() == pugi::node_pcdata || node.type() == pugi::node_cdata;
}

std::vector<Node> children(Node parent, std::string_view name, std::string_view older_name = {}) {
  std::vector<Node> found;
  for (const Node child : parent.children()) {
    if (child.type() != pugi::node_element) continue;
    if (equal_ignoring_case(child.name(), name) || equal_ignoring_case(child.name(), older_name)) {
      found.push_back(child);
    }
  }
  return found;
}

std::string text_of(Node element) {
  std::string text;
  for (const Node child : element.children()) {
    if (is_text(child)) text += child.value();
  }
  return std::string(trim(text));
}

class XmlBifReader {
 public:
  XmlBifReader(std::string_view text, ReadContext& context)
      : text_(text), scanner_(text, {}, context), builder_(scanner_) {}

  Model read() {
    load();
    const Node network = only_child(only_child(document_, "BIF"), "NETWORK");
    const std::vector<Node> variables = children(network, "VARIABLE");
    if (variables.empty()) scanner_.fail(place(network), "no <VARIABLE>", "at least one");
    for (const Node variable : variables) read_variable(variable);
    has_table_.resize(variables.size());
    for (const Node definition : children(network, "DEFINITION", "PROBABILITY")) {
      read_definition(definition);
    }
    for (int variable = 0; variable < variables.size(); ++variable) {
      if (has_table_[variable]) continue;
      scanner_.fail(place(variables[variable]), "no <DEFINITION> for " + quoted_name(variable),
                    "one");
    }
    return builder_.finish();
  }

 private:
  void load() {
    // pugixml holds a copy of the text, up to two nodes per tag, and a record per attribute.
    constexpr std::size_t kBytesPerMark = 128;
    const std::size_t marks =
        std::count_if(text_.begin(), text_.end(), [](char c) { return c == '<' || c == '='; });
    scanner_.context().charge(text_.size() + marks * kBytesPerMark);
    scanner_.context().poll();
    // Line ends stay as they are, so that offsets into the document are offsets into the text.
    const pugi::xml_parse_result result = document_.load_buffer(
        text_.data(), text_.size(), pugi::parse_cdata | pugi::parse_escapes, pugi::encoding_utf8);
    if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
    if (!result) {
      scanner_.fail(place(result.offset), fmt::format("broken XML ({})", result.description()),
                    "a well-formed document");
    }
  }

  const char* place(std::ptrdiff_t offset) const {
    return text_.data() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(text_));
  }
  const char* place(Node node) const { return place(node.offset_debug()); }

  std::string quoted_name(int variable) const {
    return quote(builder_.model().variable_name(variable));
  }

  Node only_child(Node parent, std::string_view name) const {
    const std::vector<Node> found = children(parent, name);
    if (found.empty()) scanner_.fail(place(parent), fmt::format("no <{}>", name), "one");
    if (found.size() > 1) scanner_.fail(place(found[1]), fmt::format("a second <{}>", name), "one");
    return found.front();
  }

  std::string read_name(Node element) {
    constexpr std::size_t kWorkPerName = 64;
    scanner_.context().count_work(kWorkPerName);
    return builder_.make_name(place(element), text_of(element));
  }

  void read_variable(Node variable) {
    for (const pugi::xml_attribute attribute : variable.attributes()) {
      const std::string_view value = attribute.value();
      if (!equal_ignoring_case(attribute.name(), "TYPE")) continue;
      if (equal_ignoring_case(value, "nature") || equal_ignoring_case(value, "discrete")) continue;
      scanner_.fail(place(variable), "a variable of type " + quote(value), "'nature'");
    }
    std::vector<std::string> states;
    for (const Node state : children(variable, "OUTCOME", "VALUE"))
      states.push_back(read_name(state));
    const int size = static_cast<int>(states.size());
    builder_.add_variable(place(variable), size, read_name(only_child(variable, "NAME")),
                          std::move(states));
  }

  int variable_in(Node element) const {
    return builder_.variable_named(place(element), text_of(element));
  }

  void read_definition(Node definition) {
    const int child = variable_in(only_child(definition, "FOR"));
    if (has_table_[child]) {
      scanner_.fail(place(definition), "a second <DEFINITION> for " + quoted_name(child), "one");
    }
    has_table_[child] = true;
    std::vector<int> scope;
    for (const Node given : children(definition, "GIVEN")) scope.push_back(variable_in(given));
    scope.push_back(child);
    const std::size_t entries = builder_.table_size(place(definition), scope);
    std::vector<double> scores = read_table(only_child(definition, "TABLE"), scope.size(), entries);
    builder_.add_factor(std::move(scope), std::move(scores));
  }

  std::vector<double> read_table(Node table, std::size_t arity, std::size_t entries) {
    scanner_.move_to(place(table));
    scanner_.require_room(static_cast<std::int64_t>(entries), "table entries");
    std::vector<double> scores = builder_.reserve_table(arity, entries);
    for (const Node part : table.children()) {  // comments divide the text into parts
      if (!is_text(part)) scanner_.fail(place(part), "an element in a <TABLE>", "only numbers");
      Scanner numbers(part.value(), {}, scanner_.context(), {text_.data(), place(part)});
      while (!numbers.at_end()) {
        if (scores.size() == entries)
          numbers.fail(fmt::format("</TABLE> after {} entries", entries));
        scores.push_back(numbers.weight());
      }
    }
    if (scores.size() != entries) {
      scanner_.fail(place(table), fmt::format("a table of {} entries", scores.size()),
                    std::to_string(entries));
    }
    return scores;
  }

  std::string_view text_;
  Scanner scanner_;  // only reports failures
  ModelBuilder builder_;
  pugi::xml_document document_;
  std::vector<bool> has_table_;
};

}  // namespace

Model parse_xmlbif(std::string_view text, ReadContext& context) {
  return XmlBifReader(text, context).read();
}

}  // namespace costshift
