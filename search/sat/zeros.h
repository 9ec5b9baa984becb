#pragma once

// The impossible entries of tables as clauses, for CaDiCaL (Biere and others). Branch and bound
// learns nothing from a dead end, so where few assignments are possible it may never meet one.
// Clause learning does, or shows that there is none.

#include <memory>
#include <vector>

#include "costshift/model.h"
#include "platform/stop.h"
#include "search/tuning.h"

namespace costshift {

class Zeros {
 public:
  enum class Answer { kPossible, kRefuted, kUnknown };

  /// Roughly the memory that the clauses of this table take.
  static double bytes(const Factor& table, std::span<const int> domains,
                      double floor = kImpossible);

  /// CaDiCaL's lucky phases, such as "all false and propagate", would answer before the preferred
  /// values are tried. Where no possible assignment is known to stay near, that is often the
  /// quickest answer, and a good one.
  explicit Zeros(std::vector<int> domains, bool tries_lucky_phases = false,
                 const SatTuning& tuning = {});
  ~Zeros();

  /// Entries at or below `floor` count as impossible.
  void add(const Factor& table, double floor = kImpossible);
  /// Adds a variable of two values, and returns it.
  int add_boolean();
  /// Where all the premises hold, one of the conclusions must. A variable of many values may seem
  /// to have several, so an assignment can miss a conclusion about one. A refutation is always
  /// right.
  void add_implication(std::span<const Literal> premises, std::span<const Literal> conclusions);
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
  SatTuning tuning_;
  std::unique_ptr<Clauses> clauses_;
};

}  // namespace costshift
