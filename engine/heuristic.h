#pragma once

#include <memory>
#include <span>
#include <vector>

#include "graph/mini_buckets.h"
#include "graph/table_set.h"
#include "tables/kernels.h"

namespace costshift {

/// The mini-bucket heuristic, in the form of bucket errors.
///
/// A bucket sends messages that promise at least what it holds. The bucket error of giving its
/// variable a value is the promise less what the bucket's tables and received messages then
/// deliver. Errors are never negative, depend only on the variable's context, and
///
///     score(assignment) = bound() - the sum of the variables' errors.
///
/// So the bound less the errors of a partial assignment is the paper's estimate of its best
/// completion, and the search minimises a sum of non-negative terms that it can look up locally.
class MiniBucketHeuristic {
 public:
  /// Over the tables of a model and the message of each mini-bucket.
  static MiniBucketHeuristic from_messages(const MiniBuckets& buckets,
                                           std::shared_ptr<const TableSet> tables,
                                           std::shared_ptr<const TableSet> messages);
  /// Over clusters from which their messages have been subtracted, so that they promise zero.
  static MiniBucketHeuristic from_clusters(std::shared_ptr<const TableSet> clusters);

  double bound() const { return bound_; }
  double score(const Assignment& assignment) const { return tables_->score(assignment); }
  const std::vector<int>& domains() const { return tables_->domains(); }
  /// The scopes of the tables, from which the contexts follow.
  const std::vector<Scope>& scopes() const { return tables_->scopes(); }

  /// Tables whose last variable is this one.
  std::span<const Operand> held(int variable) const;
  /// Tables over its ancestors only.
  std::span<const Operand> promised(int variable) const;
  /// If not, some value of the variable always has no error.
  bool is_split(int variable) const { return buckets_[variable].split; }

  /// The error of each value, given the ancestors' values in `assignment`; infinite if impossible.
  void errors(int variable, const Assignment& assignment, std::vector<double>& out) const;
  /// Gives each variable in [first, end) its value of least error.
  void decode(int first, int end, Assignment& assignment) const;
  Assignment decode() const;

  std::size_t bytes() const;

 private:
  struct Bucket {
    std::size_t first_held, first_promised, end;
    bool split;
  };

  std::shared_ptr<const TableSet> tables_, messages_;
  std::vector<Operand> terms_;
  std::vector<Bucket> buckets_;
  double bound_ = 0;
};

}  // namespace costshift
