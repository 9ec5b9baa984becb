#pragma once

#include <cstddef>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace costshift::config {

using Json = nlohmann::ordered_json;

/// The start of `json` as text, for a message.
std::string excerpt(const Json& json);

/// A JSON document that knows the line of each value.
class JsonFile {
 public:
  /// Accepts what `to_strict_json` does, such as comments. Throws OptionError, which gives `name`
  /// and a line unless `name` is empty. Throws MemoryLimitError if the document, and a copy of its
  /// values, would not fit `memory_limit`.
  JsonFile(std::string_view text, std::string name, std::optional<std::size_t> memory_limit = {});
  JsonFile(const JsonFile&) = delete;
  JsonFile& operator=(const JsonFile&) = delete;

  const Json& root() const { return root_; }
  [[noreturn]] void fail(const Json& value, const std::string& cause) const;

 private:
  class Builder;

  [[noreturn]] void fail_at(std::size_t position, const std::string& cause) const;

  std::string name_;
  std::string text_;
  Json root_;
  std::vector<std::size_t> positions_;  // of every value, in the order of the text
};

/// One value of a JsonFile. Each accessor checks its type and range, and throws an OptionError that
/// gives file, line and key.
class JsonNode {
 public:
  explicit JsonNode(const JsonFile& file) : file_(&file), value_(&file.root()) {}

  const Json& json() const { return *value_; }

  /// Checks that this is an object with no other keys.
  void allow_keys(const std::vector<std::string>& keys) const;
  std::vector<std::string> keys() const;
  std::optional<JsonNode> find(const std::string& key) const;
  JsonNode require(const std::string& key) const;
  /// The items of a list that is not empty.
  std::vector<JsonNode> items() const;

  bool boolean() const;
  double number(double min, double max, bool whole) const;
  std::string text() const;
  /// The index of this string among `choices`.
  std::size_t choice(const std::vector<std::string>& choices) const;

  [[noreturn]] void fail(const std::string& cause) const;
  [[noreturn]] void expected(const std::string& what) const;

 private:
  JsonNode child(const Json& value, std::string path) const;

  const JsonFile* file_;
  const Json* value_;
  std::string path_;
};

}  // namespace costshift::config
