#pragma once

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "report/text.h"

namespace costshift::report {

template <typename Number>
void append_json_number(std::string& json, Number number) {
  if constexpr (std::is_floating_point_v<Number>) {
    if (!std::isfinite(number)) return static_cast<void>(json += "null");
    if (number == 0) return static_cast<void>(json += "0.0");  // and never "-0.0"
  }
  char digits[32];
  char* const end = fmt::format_to(digits, FMT_COMPILE("{}"), number);
  json.append(digits, end - digits);
  // Keeps the type of a key the same for readers that tell integers from reals.
  const auto marks_a_real = [](char c) { return c == '.' || c == 'e'; };
  if (std::is_floating_point_v<Number> && std::none_of(digits, end, marks_a_real)) json += ".0";
}

/// Writes a list, with `write_item` for each of the items.
template <typename Items, typename Write>
void write_json_list(TextBuffer& out, const Items& items, const Write& write_item) {
  out.text() += '[';
  bool is_first = true;
  for (const auto& item : items) {
    if (!std::exchange(is_first, false)) out.text() += ", ";
    write_item(item);
    out.flush_if_full();
  }
  out.text() += ']';
}

template <typename Numbers>
void write_json_numbers(TextBuffer& out, const Numbers& numbers) {
  write_json_list(out, numbers, [&](auto number) { append_json_number(out.text(), number); });
}

/// Writes an object straight into a buffer, member by member, until `close`.
class JsonObject {
 public:
  explicit JsonObject(TextBuffer& out) : out_(out) { out.text() += '{'; }

  /// Begins a member. The caller then writes its key and its value into the buffer.
  TextBuffer& member() {
    out_.flush_if_full();
    if (!std::exchange(is_empty_, false)) out_.text() += ", ";
    return out_;
  }

  /// Begins a member, of which the caller then writes the value.
  TextBuffer& key(std::string_view name) {
    append_json_string(member().text(), name);
    out_.text() += ": ";
    return out_;
  }

  JsonObject& add_json(std::string_view name, std::string_view json) {
    key(name).text() += json;
    return *this;
  }

  JsonObject& add(std::string_view name, std::string_view text) {
    append_json_string(key(name).text(), text);
    return *this;
  }

  template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
  JsonObject& add(std::string_view name, Number number) {
    if constexpr (std::is_same_v<Number, bool>) {
      key(name).text() += number ? "true" : "false";
    } else {
      append_json_number(key(name).text(), number);
    }
    return *this;
  }

  template <typename Number>
  JsonObject& add(std::string_view name, const std::optional<Number>& number) {
    return number ? add(name, *number) : add_null(name);
  }

  template <typename Numbers>
  JsonObject& add_list(std::string_view name, const std::optional<Numbers>& numbers) {
    if (!numbers) return add_null(name);
    write_json_numbers(key(name), *numbers);
    return *this;
  }

  JsonObject& add_null(std::string_view name) { return add_json(name, "null"); }

  void close() { out_.text() += '}'; }

 private:
  TextBuffer& out_;
  bool is_empty_ = true;
};

}  // namespace costshift::report
