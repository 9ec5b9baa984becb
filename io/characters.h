#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// Character tests that, unlike <cctype>, do not depend on the locale.

namespace costshift {

inline bool is_digit(char c) {
  return c >= '0' && c <= '9';
}
inline bool is_space(char c) {
  return c == ' ' || (c >= '\t' && c <= '\r');
}
inline bool is_line_end(char c) {
  return c == '\n' || c == '\r';
}

bool equal_ignoring_case(std::string_view left, std::string_view right);
std::string_view trim(std::string_view text);
bool is_utf8(std::string_view text);

/// Counts "\n", "\r\n" and a lone "\r" once each.
std::size_t count_line_ends(std::string_view text);

/// A file's own text, fit for a message: in quotes, shortened, with control characters, invisible
/// characters and bytes that are not UTF-8 escaped.
std::string quote(std::string_view text);

}  // namespace costshift
