#include "io/xml_document.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <new>

namespace costshift {
namespace {

struct XmlFormat {
  std::string_view root;
  std::string_view description;
  std::string_view remedy;
};

/// The formats of Bayesian networks that are saved under the extension ".xml".
constexpr std::array kXmlFormats = {
    XmlFormat{"BIF", "XMLBIF", "give that format (--format xmlbif)"},
    XmlFormat{"smile", "GeNIe's XDSL", "give that format (--format xdsl)"},
    XmlFormat{"XMLBIF", "the XML of UnBBayes, which is another format than XMLBIF 0.3",
              "save the network from UnBBayes as a .net file"},
    XmlFormat{"ANALYSISNOTEBOOK", "the XBN of MSBNx", "save the network as a .dsc file"},
};

bool is_text(XmlNode node) {
  return node.type() == pugi::node_pcdata || node.type() == pugi::node_cdata;
}

/// pyAgrum 2.1 and 2.2 spell comments "<!- ... ->". Each becomes as many blanks.
void blank_misspelt_comments(std::string& text) {
  for (std::size_t at = text.find("<!"); at != std::string::npos; at = text.find("<!", at + 1)) {
    const std::string_view rest = std::string_view(text).substr(at);
    const bool is_comment = rest.starts_with("<!--");
    const bool is_misspelt = !is_comment && rest.starts_with("<!-");
    if (!is_comment && !is_misspelt && !rest.starts_with("<![CDATA[")) continue;
    const std::string_view close = is_misspelt ? "->" : is_comment ? "-->" : "]]>";
    const std::size_t length = rest.find(close, 3);
    if (length == std::string_view::npos) return;
    if (is_misspelt) text.replace(at, length + close.size(), length + close.size(), ' ');
    at += length;
  }
}

}  // namespace

std::vector<XmlNode> children(XmlNode parent, std::string_view name, std::string_view older_name) {
  std::vector<XmlNode> found;
  for (const XmlNode child : parent.children()) {
    if (child.type() != pugi::node_element) continue;
    if (equal_ignoring_case(child.name(), name) || equal_ignoring_case(child.name(), older_name)) {
      found.push_back(child);
    }
  }
  return found;
}

std::string_view attribute(XmlNode element, std::string_view name) {
  for (const pugi::xml_attribute candidate : element.attributes()) {
    if (equal_ignoring_case(candidate.name(), name)) return trim(candidate.value());
  }
  return {};
}

std::string text_of(XmlNode element) {
  std::string text;
  for (const XmlNode child : element.children()) {
    if (is_text(child)) text += child.value();
  }
  return std::string(trim(text));
}

XmlDocument::XmlDocument(Scanner& scanner) : scanner_(scanner), text_(scanner.rest()) {
  // A copy of the text, up to two nodes per tag, and a record per attribute.
  constexpr std::size_t kBytesPerMark = 128;
  const std::size_t marks =
      std::count_if(text_.begin(), text_.end(), [](char c) { return c == '<' || c == '='; });
  scanner_.context().charge(text_.size() + marks * kBytesPerMark);
  scanner_.context().poll();
  parsed_text_ = text_;
  blank_misspelt_comments(parsed_text_);
  // pugixml shortens each text where it stands, so a node's offset is also its offset in the file.
  const pugi::xml_parse_result result = document_.load_buffer_inplace(
      parsed_text_.data(), parsed_text_.size(), pugi::parse_default, pugi::encoding_utf8);
  if (result.status == pugi::status_out_of_memory) throw std::bad_alloc();
  if (!result) {
    scanner_.fail(place(result.offset), fmt::format("broken XML ({})", result.description()),
                  "a well-formed document");
  }
}

const char* XmlDocument::place(std::ptrdiff_t offset) const {
  return text_.data() + std::clamp<std::ptrdiff_t>(offset, 0, std::ssize(text_));
}

XmlNode XmlDocument::only_child(XmlNode parent, std::string_view name) const {
  const std::vector<XmlNode> found = children(parent, name);
  if (found.empty()) scanner_.fail(place(parent), fmt::format("no <{}>", name), "one");
  if (found.size() > 1) scanner_.fail(place(found[1]), fmt::format("a second <{}>", name), "one");
  return found.front();
}

XmlNode XmlDocument::optional_child(XmlNode parent, std::string_view name) const {
  return children(parent, name).empty() ? XmlNode() : only_child(parent, name);
}

XmlNode XmlDocument::root(std::string_view name) const {
  const XmlNode found = document_.document_element();
  std::string_view local_name = found.name();
  local_name.remove_prefix(local_name.find(':') + 1);  // nothing, if there is no prefix
  for (const auto& [other_name, format, remedy] : kXmlFormats) {
    if (other_name == name || !equal_ignoring_case(other_name, local_name)) continue;
    scanner_.fail(place(found), fmt::format("{} (the root is {})", format, quote(found.name())),
                  fmt::format("<{}>: {}", name, remedy));
  }
  return only_child(document_, name);
}

Scanner XmlDocument::words_of(XmlNode part) const {
  if (!is_text(part)) {
    scanner_.fail(place(part), fmt::format("an element in a <{}>", part.parent().name()),
                  "only text");
  }
  return {part.value(), {}, scanner_.context(), {text_.data(), place(part)}};
}

std::vector<double> XmlDocument::read_weights(XmlNode element, ModelBuilder& builder,
                                              std::size_t arity, std::size_t entries) const {
  scanner_.move_to(place(element));
  scanner_.require_room(static_cast<std::int64_t>(entries), "table entries");
  std::vector<double> scores = builder.reserve_table(arity, entries);
  for_each_word(element, [&](Scanner& numbers) {
    if (scores.size() == entries) {
      numbers.fail(fmt::format("</{}> after {} entries", element.name(), entries));
    }
    scores.push_back(numbers.probability());
  });
  if (scores.size() != entries) {
    scanner_.fail(place(element), fmt::format("a table of {} entries", scores.size()),
                  std::to_string(entries));
  }
  return scores;
}

}  // namespace costshift
