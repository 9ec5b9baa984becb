#pragma once

#include <cstdint>
#include <functional>
#include <string>

#include "costshift/solve.h"
#include "tests/support/shaped_models.h"

namespace costshift::testing {

/// Throws std::runtime_error, naming the seed, unless the bound, the incumbent and any proof agree
/// with the optimum. The run may have been stopped.
void check_result(const Result& result, const Model& model, double optimum, int seed);

/// A seeded question under options that leave most of the proof to a search, and that cut it into
/// small subproblems. Across seeds there are both searches, named heuristics and lists of
/// solutions.
struct LongProof {
  explicit LongProof(int seed);

  void check(const Result& result) const { check_result(result, shaped.model, optimum, seed); }

  /// Solves it in runs of few nodes, each resumed from the last, and checks each. `prepare` may
  /// change a run's settings. Returns the number of runs.
  int solve_in_instalments(const std::function<void(Options&, Control&)>& prepare) const;

  int seed;
  ShapedModel shaped;
  Evidence evidence;
  double optimum;
  Options options;
};

/// A name for a file that is removed with this.
class ScratchPath {
 public:
  ScratchPath();
  ~ScratchPath();
  ScratchPath(const ScratchPath&) = delete;
  ScratchPath& operator=(const ScratchPath&) = delete;

  const std::string& string() const { return path_; }

 private:
  std::string path_;
};

/// The variable's value as a number, if it is set.
int from_environment(const char* name, int otherwise);

}  // namespace costshift::testing
