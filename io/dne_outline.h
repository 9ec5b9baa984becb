#pragma once

#include <string_view>
#include <vector>

#include "io/scanner.h"

namespace costshift {

/// '#' starts the index of a state here, and no comment.
inline constexpr Syntax kDneSyntax{.punctuation = "{}();=",
                                   .separators = ",",
                                   .c_comments = true,
                                   .quotes = true,
                                   .quotes_span_lines = true,
                                   .hash_comments = false};

/// A node of a Netica file, with the place of the value of each field that bears on the model.
/// The place is null where the node has no such field.
struct DneNode {
  std::string_view name;
  const char* kind = nullptr;
  const char* discrete = nullptr;
  const char* chance = nullptr;
  const char* numstates = nullptr;
  const char* states = nullptr;
  const char* statetitles = nullptr;
  const char* levels = nullptr;
  const char* parents = nullptr;
  const char* delays = nullptr;
  const char* probs = nullptr;
  const char* functable = nullptr;
  const char* equation = nullptr;
  /// Any of `evidence`, `likelihood` and `value`.
  const char* finding = nullptr;
};

/// Takes the whole text, and returns its nodes, of which there is at least one. Their values are
/// left for a second pass, since fields come in any order and a parent may follow its child.
std::vector<DneNode> read_dne_outline(Scanner& scanner);

}  // namespace costshift
