#include "io/cfn_scanner.h"

#include <fmt/core.h>

#include <boost/locale/utf.hpp>
#include <charconv>
#include <iterator>
#include <optional>

namespace costshift {
namespace {

namespace utf = boost::locale::utf;

/// Removes "\uXXXX", and returns its value.
std::optional<char16_t> take_code_unit(std::string_view& text) {
  constexpr std::size_t kLength = 6;
  if (!text.starts_with("\\u") || text.size() < kLength) return std::nullopt;
  unsigned unit = 0;
  const char* const end = text.data() + kLength;
  if (std::from_chars(text.data() + 2, end, unit, 16).ptr != end) return std::nullopt;
  text.remove_prefix(kLength);
  return static_cast<char16_t>(unit);
}

/// Moves the escape at the front of `text` to `plain`, resolved. False if it is not valid.
bool take_escape(std::string_view& text, std::string& plain) {
  constexpr std::string_view kLetters = "\"\\/bfnrt";
  constexpr std::string_view kMeanings = "\"\\/\b\f\n\r\t";
  if (text.size() >= 2 && kLetters.find(text[1]) != std::string_view::npos) {
    plain += kMeanings[kLetters.find(text[1])];
    text.remove_prefix(2);
    return true;
  }
  std::u16string units;
  while (const auto unit = take_code_unit(text)) units += *unit;
  for (auto at = units.begin(); at != units.end();) {
    const utf::code_point code = utf::utf_traits<char16_t>::decode(at, units.end());
    if (code == utf::illegal || code == utf::incomplete) return false;
    utf::utf_traits<char>::encode(code, std::back_inserter(plain));
  }
  return !units.empty();
}

}  // namespace

bool CfnScanner::is_second_word_open() {
  const std::string_view first = peek();
  move_to(first.end());
  const bool is_open = at_open();
  move_to(first.begin());
  return is_open;
}

void CfnScanner::open() {
  if (!accept("{") && !accept("[")) fail("'{' or '['");
}

void CfnScanner::close(std::string_view expected) {
  if (!accept_close()) fail(expected);
}

void CfnScanner::expect_key(std::string_view key, std::string_view order) {
  if (!accept(key) && has_tags_) fail(fmt::format("'{}' (CFN fixes the order: {})", key, order));
}

bool CfnScanner::at_key() {
  const std::size_t length = peek().size();
  std::string_view after = rest().substr(length);
  while (!after.empty() && is_space(after.front())) after.remove_prefix(1);
  return after.starts_with(':');
}

std::string CfnScanner::text(std::string_view expected) {
  const std::string_view taken = word(expected);
  if (!taken.starts_with('"')) return std::string(taken);
  std::string plain;
  for (std::string_view left = unquote(taken); !left.empty();) {
    if (left.front() != '\\') {
      plain += left.front();
      left.remove_prefix(1);
    } else if (!take_escape(left, plain)) {
      fail(taken.data(), quote(unquote(taken)), "only JSON's escapes after a backslash");
    }
  }
  return plain;
}

}  // namespace costshift
