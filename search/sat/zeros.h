#pragma once

// The impossible entries of tables as clauses, for CaDiCaL (Biere and others). Branch and bound
// learns nothing from a dead end, so where few assignments are possible it may never meet one.
// Clause learning does, or shows that there is none.

#include <memory>
#include <vector>

#include "costshift/model.h"
#include "platform/stop.h"

namespace costshift {

class Zeros {
 public:
  enum class Answer { kPossible, kRefuted, kUnknown };

  /// Roughly the memory that the clauses of this table take.
  static double bytes(const Factor& table, std::span<const int> domains,
                      double floor = kImpossible);

  explicit Zeros(std::vector<int> domains);
  ~Zeros();

  /// Entries at or below `floor` count as impossible.
  void add(const Factor& table, double floor = kImpossible);
  /// The values that the next `solve` tries first.
  void prefer(const Assignment& assignment);

  /// Whether an assignment that agrees with the evidence avoids every impossible entry. It gives up
  /// after about this much work, or on a stop, and keeps what it has learnt.
  Answer solve(const Evidence& evidence, double work, const Stop& stop);
  /// Roughly the memory of what it has learnt.
  double learnt_bytes() const;
  /// After `kPossible`.
  Assignment assignment() const;
  /// After `kRefuted`: the observations that the proof used.
  Evidence blamed(const Evidence& evidence) const;

 private:
  class Clauses;
  std::unique_ptr<Clauses> clauses_;
};

}  // namespace costshift
