#include "bench/located_json.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

#include "config/relaxed_json.h"
#include "costshift/config.h"

namespace costshift::bench {

using Json = nlohmann::ordered_json;

JsonFile::JsonFile(std::string_view text, std::string name)
    : name_(std::move(name)), text_(config::to_strict_json(text)) {
  locate(root_, parse());
}

/// Returns the position of every value, in the order of the text.
std::vector<std::size_t> JsonFile::parse() {
  constexpr int kMaxDepth = 8;
  using Event = Json::parse_event_t;
  std::istringstream input(text_);
  const auto last_read = [&]() -> std::size_t {
    const std::streamoff next = input.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    return std::max<std::streamoff>(next, 1) - 1;
  };
  std::vector<std::size_t> positions;
  std::vector<std::set<std::string>> open_objects;
  const auto watch = [&](int depth, Event event, const Json& parsed) {
    if (depth > kMaxDepth) fail_at(last_read(), "values are nested too deeply");
    if (event == Event::object_start) open_objects.emplace_back();
    if (event == Event::object_end) open_objects.pop_back();
    if (event == Event::key && !open_objects.back().insert(parsed.get<std::string>()).second) {
      fail_at(last_read(), fmt::format("the key {} appears twice", parsed.dump()));
    }
    if (event == Event::object_start || event == Event::array_start || event == Event::value) {
      positions.push_back(last_read());
    }
    return true;
  };
  try {
    root_ = Json::parse(input, watch);
  } catch (const Json::exception& error) {
    const std::string message = error.what();  // "[code] where - cause", or "[code] cause"
    const std::size_t dash = message.find(" - ");
    const std::size_t cause = dash == std::string::npos ? message.find("] ") + 2 : dash + 3;
    fail_at(last_read(), "not valid JSON: " + message.substr(cause, 200));
  }
  return positions;
}

void JsonFile::locate(const Json& value, const std::vector<std::size_t>& positions) {
  positions_.emplace(&value, positions.at(positions_.size()));
  if (!value.is_structured()) return;
  for (const Json& item : value) locate(item, positions);
}

void JsonFile::fail(const Json& value, const std::string& cause) const {
  fail_at(positions_.at(&value), cause);
}

void JsonFile::fail_at(std::size_t position, const std::string& cause) const {
  const auto line = 1 + std::count(text_.begin(), text_.begin() + position, '\n');
  throw OptionError(fmt::format("{}:{}: {}", name_, line, cause));
}

JsonNode JsonNode::child(const Json& value, std::string path) const {
  JsonNode node(*file_);
  node.value_ = &value;
  node.path_ = std::move(path);
  return node;
}

std::vector<std::string> JsonNode::keys() const {
  if (!value_->is_object()) expected("an object");
  std::vector<std::string> keys;
  for (const auto& item : value_->items()) keys.push_back(item.key());
  return keys;
}

void JsonNode::allow_keys(const std::vector<std::string>& keys) const {
  for (const std::string& key : this->keys()) {
    if (std::ranges::count(keys, key) == 0) {
      require(key).fail(fmt::format("unknown key; the nearest is \"{}\"", nearest_name(key, keys)));
    }
  }
}

std::optional<JsonNode> JsonNode::find(const std::string& key) const {
  if (!value_->is_object()) expected("an object");
  if (!value_->contains(key)) return std::nullopt;
  return child(value_->at(key), path_.empty() ? key : path_ + "." + key);
}

JsonNode JsonNode::require(const std::string& key) const {
  if (const auto node = find(key)) return *node;
  fail(fmt::format("the key \"{}\" is missing", key));
}

std::vector<JsonNode> JsonNode::items() const {
  if (!value_->is_array() || value_->empty()) expected("a list of at least one item");
  std::vector<JsonNode> items;
  for (const Json& item : *value_) {
    items.push_back(child(item, fmt::format("{}[{}]", path_, items.size())));
  }
  return items;
}

bool JsonNode::boolean() const {
  if (!value_->is_boolean()) expected("true or false");
  return value_->get<bool>();
}

double JsonNode::number(double min, double max, bool whole) const {
  const double value = value_->is_number() ? value_->get<double>() : std::nan("");
  if (!(min <= value && value <= max) || (whole && value != std::floor(value))) {
    expected(fmt::format("a {}number from {} to {}", whole ? "whole " : "", min, max));
  }
  return value;
}

std::string JsonNode::text() const {
  std::string text = value_->is_string() ? value_->get<std::string>() : "";
  if (text.empty()) expected("a string that is not empty");
  return text;
}

std::size_t JsonNode::choice(const std::vector<std::string>& choices) const {
  const std::size_t index = std::ranges::find(choices, text()) - choices.begin();
  if (index == choices.size()) {
    expected(fmt::format("one of {} (the nearest is \"{}\")", fmt::join(choices, ", "),
                         nearest_name(text(), choices)));
  }
  return index;
}

void JsonNode::fail(const std::string& cause) const {
  file_->fail(*value_, path_.empty() ? cause : path_ + ": " + cause);
}

void JsonNode::expected(const std::string& what) const {
  constexpr std::size_t kShown = 60;
  const std::string found = value_->dump(-1, ' ', true);
  fail(fmt::format("expected {}, found {}{}", what, found.substr(0, kShown),
                   found.size() > kShown ? "..." : ""));
}

}  // namespace costshift::bench
