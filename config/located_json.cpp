#include "config/located_json.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <set>
#include <utility>

#include "config/relaxed_json.h"
#include "costshift/config.h"
#include "io/read_context.h"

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

/// Gives the parser its text, and shows how far it has read. It passes over the blanks after a line
/// end, since the parser would keep each of them for its messages.
struct Cursor {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = char;

  char operator*() const { return text[at]; }
  bool operator==(const Cursor& other) const { return at == other.at; }
  Cursor& operator++() {
    *last_read = at;
    at = text[at] == '\n' ? std::min(text.find_first_not_of(" \n", at), text.size()) : at + 1;
    return *this;
  }

  std::string_view text;
  std::size_t at;
  std::size_t* last_read;
};

}  // namespace

std::string excerpt(const Json& json) {
  constexpr std::size_t kShown = 60;
  const std::string text = json.dump(-1, ' ', true);
  return text.size() <= kShown ? text : text.substr(0, kShown) + "...";
}

/// Builds the document from the parser's events. The library's own builder would search an object
/// for each key that it adds, which takes time quadratic in their number.
class JsonFile::Builder : public nlohmann::json_sax<Json> {
 public:
  Builder(JsonFile& file, ReadContext& context) : file_(file), context_(context) {}

  void build() {
    const std::string_view text = file_.text_;
    Json::sax_parse(Cursor{text, 0, &last_read_}, Cursor{text, text.size(), &last_read_}, this);
  }

  bool null() override { return add_scalar(nullptr); }
  bool boolean(bool value) override { return add_scalar(value); }
  bool number_integer(number_integer_t value) override { return add_scalar(value); }
  bool number_unsigned(number_unsigned_t value) override { return add_scalar(value); }
  bool number_float(number_float_t value, const string_t&) override { return add_scalar(value); }
  bool string(string_t& value) override { return add_scalar(value); }
  bool binary(binary_t& value) override { return add_scalar(value); }
  bool start_object(std::size_t) override { return open(true); }
  bool start_array(std::size_t) override { return open(false); }

  bool key(string_t& name) override {
    constexpr std::size_t kBytesPerKey = 160;
    context_.charge(kBytesPerKey);
    Container& object = open_.back();
    if (!object.seen.insert(name).second) {
      file_.fail_at(last_read_, fmt::format("the key {} appears twice", excerpt(name)));
    }
    object.keys.push_back(name);
    file_.positions_.push_back(last_read_);  // a member of an object stands at its key
    return true;
  }

  bool end_object() override {
    Container& object = open_.back();
    object.seen.clear();
    Json::object_t members;
    members.reserve(object.keys.size());
    for (std::size_t i = 0; i < object.keys.size(); ++i) {
      members.emplace_back(std::move(object.keys[i]), std::move(object.values[i]));
    }
    return close(std::move(members));
  }

  bool end_array() override { return close(std::move(open_.back().values)); }

  bool parse_error(std::size_t, const std::string&, const Json::exception& error) override {
    const std::string_view message = error.what();  // "[code] where - cause", or "[code] cause"
    const std::size_t dash = message.find(" - ");
    const std::size_t cause = dash == std::string::npos ? message.find("] ") + 2 : dash + 3;
    file_.fail_at(last_read_, fmt::format("not valid JSON: {}", message.substr(cause, 200)));
  }

 private:
  struct Container {
    bool is_object = false;
    Json::array_t values{};
    std::vector<std::string> keys{};
    std::set<std::string> seen{};
  };

  void begin_value() {
    constexpr std::size_t kMaxDepth = 8;
    constexpr std::size_t kBytesPerValue = 160;
    if (open_.size() > kMaxDepth) file_.fail_at(last_read_, "values are nested too deeply");
    context_.charge(kBytesPerValue);
    if (open_.empty() || !open_.back().is_object) file_.positions_.push_back(last_read_);
  }

  bool end_value(Json value) {
    (open_.empty() ? file_.root_ : open_.back().values.emplace_back()) = std::move(value);
    return true;
  }

  bool add_scalar(Json value) {
    begin_value();
    return end_value(std::move(value));
  }

  bool open(bool is_object) {
    begin_value();
    open_.push_back({is_object});
    return true;
  }

  bool close(Json container) {
    open_.pop_back();
    return end_value(std::move(container));
  }

  JsonFile& file_;
  ReadContext& context_;
  std::vector<Container> open_;
  std::size_t last_read_ = 0;
};

JsonFile::JsonFile(std::string_view text, std::string name, std::optional<std::size_t> memory_limit)
    : name_(std::move(name)) {
  // The parser holds a long word several times over, and again in a message about it.
  constexpr std::size_t kCopiesOfTheText = 12;
  ReadContext context(name_, {.memory_limit = memory_limit});
  context.charge(kCopiesOfTheText * text.size());
  text_ = to_strict_json(text);
  Builder(*this, context).build();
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
