#pragma once

// Marginalises a table of many blocks, which may be stored or made on demand. The blocks that
// project onto the same entries are folded entry by entry, so only their result needs the passes.

#include <algorithm>
#include <cstddef>

#include "tables/buffer.h"
#include "tables/parallel.h"
#include "tables/simd.h"
#include "tables/tiling.h"

namespace costshift::kernels {

/// Into how many parts to cut each run of repeats, so that a small marginal has tasks for many
/// threads. It depends on the shape alone, which fixes the order of folding.
inline std::size_t count_parts(const Tiling& tiling) {
  constexpr std::size_t kEnoughTasks = 64;
  if (tiling.table_size < kParallelSize) return 1;
  const std::size_t wanted = std::min(kEnoughTasks, tiling.table_size / kTaskSize);
  return std::clamp<std::size_t>(wanted / (tiling.blocks / tiling.repeats), 1, tiling.repeats);
}

/// Folds the next `count` blocks, which are repeats of each other, into their place in `marginal`.
template <class Source>
void reduce_repeats(Cursor& cursor, std::size_t count, const SubTable& sub, const Source& source,
                    Folding folding, double* marginal, const Stop* stop) {
  alignas(64) double scratch[2][kBlockSize];
  double* const out = marginal + cursor.offset(sub);
  double* const folded = sub.full_plan.pass_count == 0 ? out : scratch[0];
  const BlockPlan* plan = &cursor.plan(sub);
  const double* held = source(cursor, folded);
  cursor.advance();
  for (std::size_t i = 1; i < count && !requested(stop); ++i, cursor.advance()) {
    const BlockPlan& next_plan = cursor.plan(sub);
    const double* next = source(cursor, scratch[1]);
    const std::size_t common = std::min(plan->size, next_plan.size);
    folding.pair(held, next, common, folded);
    if (next_plan.size > common) {
      std::copy(next + common, next + next_plan.size, folded + common);
      plan = &next_plan;
    } else if (held != folded) {
      std::copy(held + common, held + plan->size, folded + common);
    }
    held = folded;
  }
  if (held != out) folding.block(*plan, held, out);
}

/// `source(cursor, room)` returns the entries of a block, which it may write into `room`.
template <class Source>
void reduce(const Tiling& tiling, const SubTable& sub, const Source& source, Folding folding,
            double* marginal, const Stop* stop) {
  const std::size_t parts = count_parts(tiling);
  if (parts == 1) {
    for_ranges(tiling.blocks / tiling.repeats, tiling.table_size, [&](auto begin, auto end) {
      Cursor cursor(tiling, begin * tiling.repeats);
      for (std::size_t run = begin; run < end && !requested(stop); ++run) {
        reduce_repeats(cursor, tiling.repeats, sub, source, folding, marginal, stop);
      }
    });
    return;
  }

  Buffer partials((parts - 1) * sub.size);
  const auto result = [&](std::size_t part) {
    return part == 0 ? marginal : partials.data() + (part - 1) * sub.size;
  };
  const auto first_block = [&](std::size_t task) { return task * tiling.repeats / parts; };
  for_ranges(tiling.blocks / tiling.repeats * parts, tiling.table_size, [&](auto begin, auto end) {
    Cursor cursor(tiling, first_block(begin));
    for (std::size_t task = begin; task < end && !requested(stop); ++task) {
      reduce_repeats(cursor, first_block(task + 1) - first_block(task), sub, source, folding,
                     result(task % parts), stop);
    }
  });
  for (std::size_t part = 1; part < parts && !requested(stop); ++part) {
    folding.pair(marginal, result(part), sub.size, marginal);
  }
}

}  // namespace costshift::kernels
