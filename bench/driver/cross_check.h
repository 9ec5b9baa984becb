#pragma once

#include <limits>
#include <optional>
#include <string>

#include "costshift/model.h"
#include "costshift/result.h"

namespace costshift::bench {

/// Holds all runs on one model against each other: none may find an assignment that another ruled
/// out by a bound, an optimum or a proof of infeasibility.
class CrossCheck {
 public:
  /// Describes what is wrong with `result`, if anything. `run` names it in such descriptions.
  std::optional<std::string> check(const Model& model, const Evidence& evidence,
                                   const Result& result, const std::string& run);
  /// The same where a score is a sum, which cannot be added up here.
  std::optional<std::string> check_sum(const Model& model, const Result& result,
                                       const std::string& run);

 private:
  struct Claim {
    double score;
    std::string run;
  };

  std::optional<std::string> compare(const Model& model, const Result& result, const Claim& found);

  Claim best_found_ = {kImpossible, {}};
  Claim lowest_ceiling_ = {std::numeric_limits<double>::infinity(), {}};
};

}  // namespace costshift::bench
