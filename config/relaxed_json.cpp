#include "config/relaxed_json.h"

#include <algorithm>

namespace costshift::config {
namespace {

constexpr std::string_view kSpace = " \t\r\n";

bool is_digit(char letter) {
  return letter >= '0' && letter <= '9';
}

std::size_t string_length(std::string_view text) {
  std::size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  return end + 1;
}

std::string strict_number(std::string_view typed) {
  if (std::none_of(typed.begin(), typed.end(), is_digit)) return std::string(typed);
  std::string number(typed.substr(typed.starts_with('+') && !typed.starts_with("+-") ? 1 : 0));
  const std::size_t point = number.find('.');
  if (point == std::string::npos) return number;
  if (!is_digit(number[point + 1])) number.insert(point + 1, 1, '0');
  if (point == 0 || !is_digit(number[point - 1])) number.insert(point, 1, '0');
  return number;
}

}  // namespace

std::string to_strict_json(std::string_view text) {
  std::string_view rest = text;
  const auto take = [&](std::size_t length) {
    const std::string_view token = rest.substr(0, length);
    rest.remove_prefix(token.size());
    return token;
  };
  std::string strict;
  strict.reserve(text.size());
  while (!rest.empty()) {
    const char first = rest.front();
    if (first == '"') {
      strict += take(string_length(rest));
    } else if (first == '#' || rest.starts_with("//")) {
      take(rest.find('\n'));
    } else if (rest.starts_with("/*")) {
      const std::size_t end = rest.find("*/", 2);
      if (end == std::string_view::npos) return strict += rest;
      const std::string_view comment = take(end + 2);
      strict.append(std::count(comment.begin(), comment.end(), '\n'), '\n') += ' ';
    } else if (is_digit(first) || first == '.' || first == '+' || first == '-') {
      strict += strict_number(take(rest.find_first_not_of("0123456789.+-eE")));
    } else if (first == '\t' || first == '\r') {
      take(1);
      strict += ' ';
    } else {
      if (first == '}' || first == ']') {
        const std::size_t last = strict.find_last_not_of(kSpace);
        if (last != std::string::npos && strict[last] == ',') strict[last] = ' ';
      }
      strict += take(1);
    }
  }
  return strict;
}

}  // namespace costshift::config
