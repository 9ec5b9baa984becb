#include "config/located_json.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

#include "config/relaxed_json.h"
#include "costshift/config.h"

namespace costshift::config {
namespace {

/// Counts the values of `tree` that the text has before `target`, and returns whether it is there.
bool count_until(const Json& tree, const Json& target, std::size_t& count) {
  if (&tree == &target) return true;
  ++count;
  if (!tree.is_structured()) return false;
  for (const Json& item : tree) {
    if (count_until(item, target, count)) return true;
  }
  return false;
}

}  // namespace

std::string excerpt(const Json& json) {
  constexpr std::size_t kShown = 60;
  const std::string text = json.dump(-1, ' ', true);
  return text.size() <= kShown ? text : text.substr(0, kShown) + "...";
}

JsonFile::JsonFile(std::string_view text, std::string name)
    : name_(std::move(name)), text_(to_strict_json(text)) {
  parse();
}

/// A member of an object stands at its key.
void JsonFile::parse() {
  constexpr int kMaxDepth = 8;
  using Event = Json::parse_event_t;
  std::istringstream input(text_);
  const auto last_read = [&]() -> std::size_t {
    const std::streamoff next = input.rdbuf()->pubseekoff(0, std::ios::cur, std::ios::in);
    return std::max<std::streamoff>(next, 1) - 1;
  };
  std::vector<std::set<std::string>> open_objects;
  bool after_key = false;
  const auto watch = [&](int depth, Event event, const Json& parsed) {
    if (depth > kMaxDepth) fail_at(last_read(), "values are nested too deeply");
    if (event == Event::object_start) open_objects.emplace_back();
    if (event == Event::object_end) open_objects.pop_back();
    if (event == Event::key && !open_objects.back().insert(parsed.get<std::string>()).second) {
      fail_at(last_read(), fmt::format("the key {} appears twice", parsed.dump()));
    }
    const bool ends = event == Event::object_end || event == Event::array_end;
    if (!ends && !after_key) positions_.push_back(last_read());
    after_key = event == Event::key;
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
}

void JsonFile::fail(const Json& value, const std::string& cause) const {
  std::size_t index = 0;
  count_until(root_, value, index);
  fail_at(positions_.at(index), cause);
}

void JsonFile::fail_at(std::size_t position, const std::string& cause) const {
  if (name_.empty()) throw OptionError(cause);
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
  fail(fmt::format("expected {}, found {}", what, excerpt(*value_)));
}

}  // namespace costshift::config
