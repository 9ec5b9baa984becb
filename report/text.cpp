// Names come from files that anyone may have written, so each output escapes them for its medium.

#include "report/text.h"

#include <fmt/core.h>

#include <boost/locale/utf.hpp>
#include <cmath>
#include <cstdint>

#include "costshift/report.h"

namespace costshift {
namespace {

namespace utf = boost::locale::utf;

struct Character {
  std::string_view bytes;
  /// Empty for a byte outside valid UTF-8.
  std::optional<utf::code_point> code;
};

Character take_character(std::string_view& text) {
  const char* next = text.data();
  const utf::code_point code = utf::utf_traits<char>::decode(next, next + text.size());
  const bool valid = code != utf::illegal && code != utf::incomplete;
  const std::string_view bytes = text.substr(0, valid ? next - text.data() : 1);
  text.remove_prefix(bytes.size());
  return {bytes, valid ? std::optional(code) : std::nullopt};
}

/// Control codes, line separators, and the marks that reorder the text around them.
bool is_control(utf::code_point code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

void report::append_json_string(std::string& json, std::string_view text) {
  json += '"';
  while (!text.empty()) {
    // Most characters need no decoding.
    const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
    std::size_t plain = 0;
    while (plain < text.size() && is_plain(text[plain])) ++plain;
    json.append(text.data(), plain);
    text.remove_prefix(plain);
    if (text.empty()) break;
    const auto [bytes, code] = take_character(text);
    if (!code) {
      json += fmt::format("\\\\x{:02x}", static_cast<unsigned char>(bytes[0]));
    } else if (is_control(*code)) {
      json += fmt::format("\\u{:04x}", *code);
    } else {
      if (*code == '"' || *code == '\\') json += '\\';
      json += bytes;
    }
  }
  json += '"';
}

std::string printable(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const auto [bytes, code] = take_character(text);
    if (code && !is_control(*code)) {
      safe += bytes;
    } else {
      for (const unsigned char byte : bytes) safe += fmt::format("\\x{:02x}", byte);
    }
  }
  return safe;
}

std::string format_cost(const CostScale& scale, double score) {
  // Only a bound can fall between two whole scores.
  if (score != std::floor(score) || std::abs(score) > 0x1p62 || scale.decimals < 0) {
    return fmt::format("{}", scale.cost(score));
  }
  const auto units = static_cast<std::int64_t>(scale.maximise ? score : -score);
  std::string digits = fmt::format("{:0{}}", std::abs(units), scale.decimals + 1);
  if (scale.decimals > 0) digits.insert(digits.size() - scale.decimals, 1, '.');
  return fmt::format("{}{}", units < 0 ? "-" : "", digits);
}

}  // namespace costshift
