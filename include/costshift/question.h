#pragma once

#include <map>
#include <optional>
#include <vector>

#include "costshift/model.h"

namespace costshift {

/// Soft evidence: for a variable, a weight for each of its values, by which the model is
/// multiplied.
using Likelihoods = std::map<int, std::vector<double>>;

/// What is known, and what is asked about.
struct Question {
  Evidence evidence{};
  Likelihoods likelihoods{};
  /// The variables to report or to maximise. Default: all.
  std::optional<std::vector<int>> query{};
};

}  // namespace costshift
