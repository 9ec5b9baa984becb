#pragma once

#include <optional>

#include "search/sat/zeros.h"
#include "solver/incumbent_view.h"
#include "solver/memory_ledger.h"
#include "solver/run_log.h"

namespace costshift {

/// Clause learning as a stage. While no possible assignment is known, it finds one or proves that
/// there is none. After that it serves models that write their hard constraints as large losses:
/// if one entry is a good part of all that the best assignment loses, it seeks an assignment with
/// no entry half as bad.
class ClauseLearning {
 public:
  /// `incumbent` is the problem's view. The problem must outlive this object, unchanged.
  ClauseLearning(const Problem& problem, IncumbentView incumbent, MemoryLedger& memory);

  /// Goes on for about this much work, if there is anything to seek. `best` may be impossible, or
  /// empty. Throws Interrupted.
  void search(double work, const Assignment& best, const Monitor& monitor);

 private:
  std::optional<double> depth_to_forbid(const Assignment& best) const;
  bool encode(double depth, const Stop& stop);
  void release();

  const Problem& problem_;
  const IncumbentView incumbent_;
  MemoryLedger& ledger_;
  MemoryLedger::Loan memory_;
  std::optional<Zeros> zeros_;
  double room_to_learn_ = 0;
  /// The clauses forbid the entries that are this far below the best of their tables.
  double depth_ = 0;
  /// Forbidding those from this depth on has led nowhere.
  double futile_depth_ = 0;
  /// A limit on the total cost may still forbid what it found.
  bool has_answered_zeros_ = false;
};

}  // namespace costshift
