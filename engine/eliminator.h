#pragma once

#include <span>
#include <vector>

#include "engine/mbe.h"
#include "engine/scratch.h"

namespace costshift {

/// Computes buckets' messages. A mini-bucket's own table is never stored: the kernel adds and
/// maximises in one go. Threads may process different buckets at once.
class Eliminator {
 public:
  Eliminator(const MiniBuckets& buckets, const TableSet& tables, MomentMatching matching,
             decltype(&combine) kernel, const Stop& stop);

  void process(int variable);
  /// The tables and messages in a mini-bucket.
  std::vector<Operand> operands(int node) const;

  /// Where each mini-bucket's message goes.
  std::vector<double*> messages;

 private:
  std::span<const int> message_scope(int node) const;

  const MiniBuckets& buckets_;
  const TableSet& tables_;
  MomentMatching matching_;
  decltype(&combine) combine_;
  const Stop& stop_;
  Scratch scratch_;
};

}  // namespace costshift
