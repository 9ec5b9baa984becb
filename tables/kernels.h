#pragma once

// The loops over tables in which the bounding schemes spend their time.
//
// Entries are finite or minus infinity. Tables are row-major, with their variables in ascending
// order, and need neither alignment nor padding. Outputs must not overlap inputs.
//
// A large call spreads over the threads of the caller's arena, and gives the same bits however many
// there are. Once `stop` is requested it may return early, leaving its output unspecified.

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>

#include "platform/stop.h"
#include "tables/block_plan.h"

namespace costshift {

/// How a table maps onto a table over some of its variables. Threads may share one.
class Projection {
 public:
  /// Maps a constant onto a constant.
  Projection() = default;

  /// Both scopes ascend. `domains` is indexed by variable, and is at least 2 within `scope`.
  Projection(std::span<const int> scope, std::span<const int> sub_scope,
             std::span<const int> domains);

  std::size_t table_size() const { return table_size_; }
  std::size_t sub_size() const { return sub_size_; }

 private:
  friend void max_marginal(const Projection&, const double*, double*, const Stop*);
  friend void soft_marginal(const Projection&, const double*, double, double*, const Stop*);
  friend void add(const Projection&, double*, const double*, const Stop*);

  struct Tiled;

  void marginalise(const double* table, double temperature, double* marginal,
                   const Stop* stop) const;

  std::size_t table_size_ = 1;
  std::size_t sub_size_ = 1;
  // The table's size decides which of these is in use.
  std::array<std::uint8_t, kernels::kTinySize> sub_index_{};  // tiny: the image of every entry
  std::array<std::uint8_t, kernels::kTinySize> sources_{};    // and the entries by their images
  kernels::BlockPlan plan_{};                                 // one block
  std::shared_ptr<const Tiled> tiled_;                        // several blocks
};

/// Sets each entry of `marginal` to the largest of the entries of `table` that map onto it.
void max_marginal(const Projection& projection, const double* table, double* marginal,
                  const Stop* stop = nullptr);

/// As max_marginal, but approximates T ln(sum of exp(x / T)) for the temperature T >= 0. The result
/// is never below the maximum, and is minus infinity only if the maximum is. Its value depends a
/// little on the order of folding, which may differ between SIMD targets.
void soft_marginal(const Projection& projection, const double* table, double temperature,
                   double* marginal, const Stop* stop = nullptr);

/// Adds to each entry of `table` the entry of `addend` that it maps onto.
void add(const Projection& projection, double* table, const double* addend,
         const Stop* stop = nullptr);

/// The largest entry, or minus infinity if there is none.
double max_entry(std::span<const double> table);

/// The multiple of `quantum` nearest to `x`, for |x| < 2^51 quantum. The quantum is a power of two,
/// or 0 for no rounding. Sums of such multiples are exact, so shifting them loses nothing.
template <class Lanes>
Lanes round_to_quantum(Lanes x, double quantum) {
  const double magic = 0x1.8p52 * quantum;
  return (x + magic) - magic;
}

/// The share of its marginal that each of two tables gives to the other.
struct ShiftRule {
  double give_a;
  double give_b;
  double quantum;
};

/// Turns two marginals into what to add to their tables: a = -d and b = d, where d is
/// give_a * a - give_b * b rounded to the quantum. If either is minus infinity, both become so.
void to_shifts(double* a, double* b, std::size_t n, const ShiftRule& rule);

struct Operand {
  std::span<const int> scope;
  const double* scores;
};

/// Sets `out` to the max-marginal on `out_scope` of the sum of the operands, without ever holding
/// that sum. `out_scope` and the scopes of the operands are subsets of `scope`.
void combine(std::span<const Operand> operands, std::span<const int> scope,
             std::span<const int> out_scope, std::span<const int> domains, double* out,
             const Stop* stop = nullptr);

/// As `combine`, but with the power sum w log10(sum of 10^(x / w)) in place of the maximum, to the
/// precision of a double. The weight w = 1 sums, and w = 0 maximises.
void power_sum(std::span<const Operand> operands, std::span<const int> scope,
               std::span<const int> out_scope, std::span<const int> domains, double weight,
               double* out, const Stop* stop = nullptr);

/// The name of the instruction set that the kernels use on this CPU.
std::string kernel_target();

}  // namespace costshift
