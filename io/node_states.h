#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/model_builder.h"

namespace costshift {

/// The states of a node in NET, DNE, DSC or XDSL. The programs that write these formats keep labels
/// only for display, and leave them empty where each state is a number or an interval.
class NodeStates {
 public:
  explicit NodeStates(ModelBuilder& builder) : builder_(builder) {}

  /// The label may be empty.
  void add_label(const char* place, std::string_view label);
  /// Takes a state's number, or a limit of an interval.
  void read_number(Scanner& words);
  void clear_labels() { labels_.clear(); }

  const std::vector<std::string>& labels() const { return labels_; }
  const std::vector<double>& numbers() const { return numbers_; }

  /// What the numbers are. There is one for each state, or one limit more than there are intervals.
  enum class Numbers { kUnused, kValues, kLimits };

  /// Adds the variable, and gives up the labels. They name its states if they tell them apart.
  /// Otherwise a value names its state, as in "2.5", and limits do as in "0..18". Values also
  /// replace labels that are all numbers, so that observing 1 means the value 1. If nothing tells
  /// the states apart, they go by index.
  void add_variable(const char* place, std::string name, Numbers meaning);

 private:
  std::vector<std::string> names_from_numbers(const char* place, Numbers meaning) const;
  void warn_if_indices_are_values(std::string_view name,
                                  const std::vector<std::string>& states) const;
  bool are_distinct(const std::vector<std::string>& names) const;

  ModelBuilder& builder_;
  std::vector<std::string> labels_;
  std::vector<double> numbers_;
};

}  // namespace costshift
