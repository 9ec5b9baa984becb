#include "io/characters.h"

#include <fmt/core.h>

#include <algorithm>
#include <boost/locale/utf.hpp>

namespace costshift {
namespace {

namespace utf = boost::locale::utf;

char lower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

bool is_valid(utf::code_point code) {
  return code != utf::illegal && code != utf::incomplete;
}

bool is_invisible(utf::code_point code) {
  return code < 0x20 || (code >= 0x7f && code <= 0xa0) || code == 0xad || code == 0xfeff ||
         (code >= 0x2000 && code <= 0x200f) || (code >= 0x2028 && code <= 0x202f) ||
         (code >= 0x205f && code <= 0x206f) || code == 0x3000;
}

}  // namespace

bool equal_ignoring_case(std::string_view left, std::string_view right) {
  return std::equal(left.begin(), left.end(), right.begin(), right.end(),
                    [](char a, char b) { return lower(a) == lower(b); });
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && is_space(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_space(text.back())) text.remove_suffix(1);
  return text;
}

bool is_utf8(std::string_view text) {
  for (const char* at = text.begin(); at != text.end();) {
    if (!is_valid(utf::utf_traits<char>::decode(at, text.end()))) return false;
  }
  return true;
}

std::size_t count_line_ends(std::string_view text) {
  std::size_t count = 0;
  char previous = '\0';
  for (const char c : text) {
    count += c == '\r' || (c == '\n' && previous != '\r');
    previous = c;
  }
  return count;
}

std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 60;
  std::string shown = "'";
  const char* at = text.begin();
  while (at != text.end() && shown.size() <= kLongest) {
    const char* start = at;
    const utf::code_point code = utf::utf_traits<char>::decode(at, text.end());
    if (!is_valid(code)) {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(*start));
      at = start + 1;
    } else if (is_invisible(code)) {
      shown += fmt::format("\\u{:04x}", code);
    } else {
      shown.append(start, at);
    }
  }
  return shown + (at == text.end() ? "'" : "...'");
}

}  // namespace costshift
