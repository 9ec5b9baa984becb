#pragma once

#include <cstddef>
#include <pugixml.hpp>
#include <string>
#include <string_view>
#include <vector>

#include "io/model_builder.h"
#include "io/scanner.h"

namespace costshift {

using XmlNode = pugi::xml_node;

/// The elements in `parent` that have one of two names. Here all names match in either letter case.
std::vector<XmlNode> children(XmlNode parent, std::string_view name,
                              std::string_view older_name = {});
/// Empty if there is no such attribute.
std::string_view attribute(XmlNode element, std::string_view name);
std::string text_of(XmlNode element);

/// A parsed XML file whose faults are reported by line. pugixml expands no entity that a document
/// defines, and opens no other file.
class XmlDocument {
 public:
  /// `scanner` is at the start of the file, and only reports failures.
  explicit XmlDocument(Scanner& scanner);

  /// If the root is that of another known format, the refusal names that format.
  XmlNode root(std::string_view name) const;
  XmlNode only_child(XmlNode parent, std::string_view name) const;
  /// Null if there is none.
  XmlNode optional_child(XmlNode parent, std::string_view name) const;
  const char* place(XmlNode node) const { return place(node.offset_debug()); }

  /// Calls `take(words)` for as long as `element` has words. A null element has none.
  template <typename Take>
  void for_each_word(XmlNode element, const Take& take) const {
    for (const XmlNode part : element.children()) {  // comments divide the text into parts
      for (Scanner words = words_of(part); !words.at_end();) take(words);
    }
  }
  /// The scores of exactly `entries` weights, accounted for as the table of a factor.
  std::vector<double> read_weights(XmlNode element, ModelBuilder& builder, std::size_t arity,
                                   std::size_t entries) const;

 private:
  const char* place(std::ptrdiff_t offset) const;
  Scanner words_of(XmlNode part) const;

  Scanner& scanner_;
  std::string_view text_;
  std::string parsed_text_;  // pugixml works in it
  pugi::xml_document document_;
};

}  // namespace costshift
