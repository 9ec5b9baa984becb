// Settings as JSON: configuration files, options, and the schema of both.

#include <fmt/format.h>

#include <limits>

#include "config/located_json.h"
#include "config/table.h"
#include "io/text.h"
#include "platform/resources.h"

namespace costshift {
namespace config {
namespace {

constexpr int kFormatVersion = 1;

/// Of a list of weights, as the flag takes it.
std::string weights_text(const Row& row, const Json& json) {
  std::string text;
  for (const Json& weight : json) {
    if (!weight.is_number()) reject(row, excerpt(weight));
    text.append(text.empty() ? "" : ",").append(weight.dump());
  }
  return text;
}

std::vector<std::string> read_list(const Row& row, const Json& json) {
  const bool names_only = row.type.kind == Kind::kVariables;
  if (!json.is_array() && (names_only || !json.is_object())) reject(row, excerpt(json));
  std::vector<std::string> observations;
  for (const auto& [key, item] : json.items()) {
    const bool index = (json.is_object() || names_only) && item.is_number_unsigned();
    const bool weights = json.is_object() && item.is_array() && row.type.kind == Kind::kLikelihoods;
    if (!index && !weights && !item.is_string()) reject(row, excerpt(item));
    std::string text = json.is_object() ? key + "=" : "";
    text += weights ? weights_text(row, item) : index ? item.dump() : item.get<std::string>();
    parse_value(row, text);
    observations.push_back(std::move(text));
  }
  return observations;
}

std::vector<int> read_indices(const Row& row, const Json& json) {
  std::vector<int> indices;
  for (const Json& item : json) {
    const bool is_unassigned =
        row.type.kind == Kind::kStart &&
        (item.is_null() ||
         (item.is_number_integer() && !item.is_number_unsigned() && item == kUnassigned));
    if (!is_unassigned && (!item.is_number_unsigned() ||
                           item.get<std::uint64_t>() > std::numeric_limits<int>::max())) {
      reject(row, excerpt(item));
    }
    indices.push_back(is_unassigned ? kUnassigned : item.get<int>());
  }
  return indices;
}

Value read_value(const Row& row, const Json& json) {
  const Kind kind = row.type.kind;
  if (json.is_null() && !row.unset.empty()) return {};
  if (is_list(kind)) return read_list(row, json);
  if (is_file_or_indices(kind) && json.is_array()) return read_indices(row, json);
  const bool numeric =
      kind == Kind::kInteger || kind == Kind::kNumber || kind == Kind::kSignedNumber;
  if (json.is_string() && !numeric && kind != Kind::kSwitch) {
    return parse_value(row, json.get<std::string>());
  }
  if (json.is_number() && (numeric || kind == Kind::kSize || kind == Kind::kGap))
    return parse_value(row, json.dump());
  if (json.is_boolean() && kind == Kind::kSwitch) return json.get<bool>();
  reject(row, (json.is_string() ? "the string " : "") + excerpt(json));
}

bool is_path(const Row& row, const Value& value) {
  return (row.type.kind == Kind::kPath || is_file_or_indices(row.type.kind)) &&
         std::holds_alternative<std::string>(value);
}

/// Hands each setting of `document` to `use(row, value)`, and locates any error.
template <typename Use>
void for_each_setting(const JsonFile& document, const Use& use) {
  const Json& root = document.root();
  if (!root.is_object()) {
    document.fail(root,
                  fmt::format("expected a JSON object of settings, found {}", root.type_name()));
  }
  if (root.contains("version") && root["version"] != kFormatVersion) {
    document.fail(root["version"], fmt::format("version: this release reads version {}, found {}",
                                               kFormatVersion, excerpt(root["version"])));
  }
  for (const auto& [key, json] : root.items()) {
    if (key == "$schema" || key == "version") continue;
    try {
      const Row& row = find_row(key);
      use(row, read_value(row, json));
    } catch (const OptionError& error) {
      document.fail(json, error.what());
    }
  }
}

Json write_value(const Value& value) {
  return std::visit(
      []<typename T>(const T& held) {
        if constexpr (std::is_same_v<T, std::monostate>) {
          return Json();
        } else {
          return Json(held);
        }
      },
      value);
}

Json schema_of(const Type& type) {
  const auto types = [](auto... names) { return Json::array({names...}); };
  switch (type.kind) {
    case Kind::kSwitch:
      return {{"type", types("boolean")}};
    case Kind::kInteger:
      return {{"type", types("integer")}, {"minimum", type.min}, {"maximum", type.max}};
    case Kind::kNumber:
      if (type.max == Type().max) return {{"type", types("number")}, {"minimum", type.min}};
      return {{"type", types("number")}, {"minimum", type.min}, {"maximum", type.max}};
    case Kind::kSignedNumber:
      return {{"type", types("number")}};
    case Kind::kGap:
      return {{"type", types("number", "string")},
              {"minimum", 0},
              {"pattern", "^[0-9.][0-9.eE+-]*%?$"}};
    case Kind::kStart:
      return {{"type", types("string", "array")},
              {"items", {{"type", types("integer", "null")}, {"minimum", kUnassigned}}}};
    case Kind::kSize:
      return {{"type", types("integer", "string")},
              {"minimum", type.min},
              {"pattern", "^ *[0-9.][0-9.eE+-]* *([KkMmGgTt][Ii]?)?[Bb]? *$"}};
    case Kind::kChoice:
      return {{"enum", std::vector<std::string>(type.choices.begin(), type.choices.end())}};
    case Kind::kPath:
      return {{"type", types("string")}, {"minLength", 1}};
    case Kind::kObservations:
      return {{"type", types("array", "object")},
              {"items", {{"type", "string"}, {"pattern", "="}}},
              {"additionalProperties", {{"type", types("string", "integer")}, {"minimum", 0}}}};
    case Kind::kLikelihoods:
      return {
          {"type", types("array", "object")},
          {"items", {{"type", "string"}, {"pattern", "="}}},
          {"additionalProperties",
           {{"type", types("string", "array")}, {"items", {{"type", "number"}, {"minimum", 0}}}}}};
    case Kind::kVariables:
      return {{"type", types("array")},
              {"items", {{"type", types("string", "integer")}, {"minimum", 0}}}};
    case Kind::kOrder:
      return {{"type", types("string", "array")}, {"items", {{"type", "integer"}, {"minimum", 0}}}};
  }
  return {};
}

Json schema_of(const Row& row) {
  Json schema = {{"description", row.help}};
  schema.update(schema_of(row.type));
  if (row.unset.empty()) {
    schema["default"] = write_value(row.field.get(RunConfig()));
  } else {
    schema["description"] = fmt::format("{} Default: {}.", row.help, row.unset);
    if (schema.contains("enum")) schema["enum"].push_back(nullptr);
    if (schema.contains("type")) schema["type"].push_back("null");
  }
  return schema;
}

RunConfig parse_config(const std::filesystem::path& path, std::string_view text,
                       std::size_t memory_limit) {
  RunConfig run;
  bool has_cap = false;
  for_each_setting(JsonFile(text, display_name(path), memory_limit),
                   [&](const Row& row, Value value) {
                     if (is_path(row, value) && std::get<std::string>(value) != "-") {
                       value = (path.parent_path() / std::get<std::string>(value)).string();
                     }
                     row.field.set(run, value);
                     has_cap |= row.name == "solutions";
                   });
  // In `Options`, a cap of one could not be told from none.
  if (has_cap && run.options.solutions == 1) run.options.within.reset();
  return run;
}

}  // namespace
}  // namespace config

RunConfig read_config(const std::filesystem::path& path, std::size_t memory_limit) {
  ReadContext context(display_name(path), {.memory_limit = memory_limit});
  return config::parse_config(path, read_text(path, context), memory_limit);
}

RunConfig read_config(const std::filesystem::path& path) {
  // The file may itself set a small limit, which is not known until it is read.
  constexpr std::size_t kTextMebibytes = 32;
  ReadContext context(display_name(path), {.memory_limit = 2 * kTextMebibytes << 20});
  std::string text;
  try {
    text = read_text(path, context);
  } catch (const MemoryLimitError&) {
    throw MemoryLimitError(fmt::format(
        "{}: the configuration has about {} MiB of text or more; to read it, give --memory-limit",
        context.name(), kTextMebibytes));
  }
  return config::parse_config(path, text, default_memory_limit());
}

Options options_from_json(std::string_view json, const Options& base) {
  RunConfig run;
  run.options = base;
  config::for_each_setting(config::JsonFile(json, ""), [&](const config::Row& row,
                                                           const config::Value& value) {
    if (!row.field.in_options) {
      throw OptionError(fmt::format("{}: a setting of the program, not of the solver", row.name));
    }
    if (config::is_path(row, value) && config::is_file_or_indices(row.type.kind)) {
      throw OptionError(fmt::format("{}: expected a list of indices, found a string", row.name));
    }
    row.field.set(run, value);
  });
  return run.options;
}

std::string to_json(const Options& options) {
  validate(options);  // JSON would turn a NaN into null, which means "unset"
  RunConfig run;
  run.options = options;
  config::Json json;
  for (const config::Row& row : config::table()) {
    if (row.field.in_options) json[std::string(row.name)] = config::write_value(row.field.get(run));
  }
  return json.dump();
}

std::string config_schema() {
  config::Json properties = {
      {"$schema", {{"type", "string"}}},
      {"version",
       {{"description", "The version of this file format."}, {"const", config::kFormatVersion}}}};
  for (const config::Row& row : config::table()) {
    properties[std::string(row.name)] = config::schema_of(row);
  }
  const config::Json schema = {{"$schema", "http://json-schema.org/draft-07/schema#"},
                               {"title", "costshift run configuration"},
                               {"type", "object"},
                               {"additionalProperties", false},
                               {"properties", properties}};
  return schema.dump(2);
}

}  // namespace costshift
