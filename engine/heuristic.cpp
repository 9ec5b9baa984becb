#include "engine/heuristic.h"

#include <algorithm>
#include <utility>

#include "graph/decoding.h"

namespace costshift {
namespace {

Operand operand(const TableSet& set, int table) {
  return {set.scope(table), set.scores(table).data()};
}

}  // namespace

MiniBucketHeuristic MiniBucketHeuristic::from_messages(const MiniBuckets& buckets,
                                                       std::shared_ptr<const TableSet> tables,
                                                       std::shared_ptr<const TableSet> messages) {
  MiniBucketHeuristic heuristic;
  double promised_at_roots = 0;
  for (int variable = 0; variable < buckets.variable_count(); ++variable) {
    const std::size_t first_held = heuristic.terms_.size();
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      for (const int table : buckets[node].tables)
        heuristic.terms_.push_back(operand(*tables, table));
      for (const int child : buckets[node].children) {
        heuristic.terms_.push_back(operand(*messages, child));
      }
    }
    const std::size_t first_promised = heuristic.terms_.size();
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      heuristic.terms_.push_back(operand(*messages, node));
      if (messages->scope(node).empty()) promised_at_roots += messages->scores(node)[0];
    }
    heuristic.buckets_.push_back(
        {first_held, first_promised, heuristic.terms_.size(), buckets.is_split(variable)});
  }
  heuristic.bound_ = tables->constant() + promised_at_roots;
  heuristic.tables_ = std::move(tables);
  heuristic.messages_ = std::move(messages);
  return heuristic;
}

MiniBucketHeuristic MiniBucketHeuristic::from_clusters(std::shared_ptr<const TableSet> clusters) {
  MiniBucketHeuristic heuristic;
  // Clusters come in the order of elimination: the last variable's first.
  int next = clusters->count();
  for (int variable = 0; variable < clusters->domains().size(); ++variable) {
    const int last = next;
    while (next > 0 && clusters->scope(next - 1).back() == variable) --next;
    const std::size_t first = heuristic.terms_.size();
    for (int node = next; node < last; ++node) heuristic.terms_.push_back(operand(*clusters, node));
    const std::size_t end = heuristic.terms_.size();
    heuristic.buckets_.push_back({first, end, end, last - next > 1});
  }
  heuristic.bound_ = clusters->constant();
  heuristic.tables_ = std::move(clusters);
  return heuristic;
}

std::span<const Operand> MiniBucketHeuristic::held(int variable) const {
  const Bucket& bucket = buckets_[variable];
  return {terms_.data() + bucket.first_held, terms_.data() + bucket.first_promised};
}

std::span<const Operand> MiniBucketHeuristic::promised(int variable) const {
  const Bucket& bucket = buckets_[variable];
  return {terms_.data() + bucket.first_promised, terms_.data() + bucket.end};
}

void MiniBucketHeuristic::errors(int variable, const Assignment& assignment,
                                 std::vector<double>& out) const {
  double promise = 0;
  for (const Operand& term : promised(variable)) {
    promise += term.scores[entry_offset(term.scope, domains(), assignment)];
  }
  // Below an impossible choice nothing is promised, and nothing is possible.
  out.assign(domains()[variable], promise == kImpossible ? -kImpossible : promise);
  for (const Operand& term : held(variable)) {
    const auto ancestors = term.scope.first(term.scope.size() - 1);
    const double* row = term.scores + entry_offset(ancestors, domains(), assignment) * out.size();
    for (std::size_t value = 0; value < out.size(); ++value) out[value] -= row[value];
  }
}

void MiniBucketHeuristic::decode(int first, int end, Assignment& assignment) const {
  std::vector<double> sums;
  for (int variable = first; variable < end; ++variable) {
    assign_best_value(variable, held(variable), domains(), assignment, sums);
  }
}

Assignment MiniBucketHeuristic::decode() const {
  Assignment assignment(domains().size(), 0);
  decode(0, static_cast<int>(assignment.size()), assignment);
  return assignment;
}

std::size_t MiniBucketHeuristic::bytes() const {
  return tables_->bytes() + (messages_ ? messages_->bytes() : 0) + terms_.size() * sizeof(Operand) +
         buckets_.size() * sizeof(Bucket);
}

}  // namespace costshift
