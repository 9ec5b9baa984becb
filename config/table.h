#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "costshift/config.h"

namespace costshift::config {

/// A setting's value on its way between a RunConfig and text or JSON. The first kind is "unset".
using Value = std::variant<std::monostate, bool, std::int64_t, std::uint64_t, double, std::string,
                           std::vector<std::string>, std::vector<int>>;

enum class Kind {
  kSwitch,
  kInteger,
  kNumber,
  kSize,
  kChoice,
  kPath,
  kObservations,
  kOrder,
  kLikelihoods,
  kVariables,
  kSignedNumber,
  kGap,
  kStart
};

/// Whether each use of the flag adds to a list.
inline bool is_list(Kind kind) {
  return kind == Kind::kObservations || kind == Kind::kLikelihoods || kind == Kind::kVariables;
}

/// Whether it is a file, or in JSON also the list of indices that such a file holds.
inline bool is_file_or_indices(Kind kind) {
  return kind == Kind::kOrder || kind == Kind::kStart;
}

/// The values that a setting takes.
struct Type {
  Kind kind = Kind::kSwitch;
  std::string_view placeholder = {};
  std::uint64_t min = 0;
  std::uint64_t max = std::numeric_limits<std::uint64_t>::max();
  std::span<const std::string_view> choices = {};
};

/// Where a setting lives in a RunConfig.
struct Field {
  Value (*get)(const RunConfig&);
  void (*set)(RunConfig&, const Value&);
  bool in_options;
  /// For a setting that is a list of texts: the list itself, which can grow without being copied.
  std::vector<std::string>* (*list)(RunConfig&) = nullptr;
};

struct Row {
  std::string_view name;
  Field field;
  Type type;
  unsigned commands;
  std::string_view group;
  /// What it means to leave the setting unset; empty if it always has a value.
  std::string_view unset;
  std::string_view help;
};

/// Every setting. Flags, JSON keys, validation and the schema all follow from this table.
std::span<const Row> table();

/// Throws OptionError, naming the nearest setting, if there is none of this name.
const Row& find_row(std::string_view name);

/// What `type` allows, in words.
std::string allowed(const Type& type);

/// Throws the OptionError for a value of `row` that was written as `found`.
[[noreturn]] void reject(const Row& row, std::string_view found);

/// A gap in percent as text, and back. The text has been checked.
std::string percent_text(double percent);
double percent_in(std::string_view text);

/// Converts text to a value that `row` allows, or throws OptionError.
Value parse_value(const Row& row, std::string_view text);

}  // namespace costshift::config
