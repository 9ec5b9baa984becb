#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "costshift/errors.h"
#include "costshift/io.h"

namespace costshift::testing {

/// The message of the exception that `action` throws, which must be an `Exception`.
template <typename Exception = InputError>
std::string message_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Exception& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

/// A wrong text, and how its message goes on after "FILE:".
struct Refusal {
  std::string text;
  std::string message;
};

void expect_refusals(Format format, std::initializer_list<Refusal> refusals);

std::vector<int> scope_of(const Model& model, int factor);
void expect_weights(const Model& model, int factor, const std::vector<double>& weights);
void expect_scores(const Model& model, int factor, const std::vector<double>& scores);

/// Compares domains, scopes and scores, but not names.
void expect_same_tables(const Model& actual, const Model& expected, double tolerance = 0);

/// Every name, as in "rain(no,yes) mud(no,yes)".
std::string names_in(const Model& model);

/// `text` with every `from` replaced.
std::string replaced(std::string text, std::string_view from, std::string_view to);

std::string bytes_of(const std::filesystem::path& path);

/// The text of a file in tests/fuzz/inputs.
std::string kept_input(std::string_view name);

struct Reading {
  Model model;
  /// One line each, after "note: " or "warning: ".
  std::string notices;
};

Reading read_aloud(std::string_view text, Format format, AxisOrder order = AxisOrder::kAuto);

/// Gives each test an empty folder.
class InFolder : public ::testing::Test {
 protected:
  InFolder();
  ~InFolder() override;

  std::filesystem::path path(std::string_view name) const { return folder_ / name; }
  std::filesystem::path save(std::string_view name, std::string_view bytes) const;
  /// The names in the folder, sorted.
  std::vector<std::string> listing() const;

 private:
  std::filesystem::path folder_;
};

}  // namespace costshift::testing
