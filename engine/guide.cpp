#include "engine/guide.h"

#include <algorithm>
#include <utility>

namespace costshift {
namespace {

Operand operand(const TableSet& set, int table) {
  return {set.scope(table), set.scores(table).data()};
}

}  // namespace

Guide Guide::from_messages(const MiniBuckets& buckets, std::shared_ptr<const TableSet> tables,
                           std::shared_ptr<const TableSet> messages) {
  Guide guide;
  double promised_at_roots = 0;
  for (int variable = 0; variable < buckets.variable_count(); ++variable) {
    const std::size_t first_held = guide.terms_.size();
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      for (const int table : buckets[node].tables) guide.terms_.push_back(operand(*tables, table));
      for (const int child : buckets[node].children) {
        guide.terms_.push_back(operand(*messages, child));
      }
    }
    const std::size_t first_promised = guide.terms_.size();
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      guide.terms_.push_back(operand(*messages, node));
      if (messages->scope(node).empty()) promised_at_roots += messages->scores(node)[0];
    }
    guide.buckets_.push_back(
        {first_held, first_promised, guide.terms_.size(), buckets.is_split(variable)});
  }
  guide.bound_ = tables->constant() + promised_at_roots;
  guide.tables_ = std::move(tables);
  guide.messages_ = std::move(messages);
  return guide;
}

Guide Guide::from_clusters(const MiniBuckets& buckets, std::shared_ptr<const TableSet> clusters) {
  Guide guide;
  for (int variable = 0; variable < buckets.variable_count(); ++variable) {
    const std::size_t first = guide.terms_.size();
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      guide.terms_.push_back(operand(*clusters, node));
    }
    const std::size_t end = guide.terms_.size();
    guide.buckets_.push_back({first, end, end, buckets.is_split(variable)});
  }
  guide.bound_ = clusters->constant();
  guide.tables_ = std::move(clusters);
  return guide;
}

std::span<const Operand> Guide::held(int variable) const {
  const Bucket& bucket = buckets_[variable];
  return {terms_.data() + bucket.first_held, terms_.data() + bucket.first_promised};
}

std::span<const Operand> Guide::promised(int variable) const {
  const Bucket& bucket = buckets_[variable];
  return {terms_.data() + bucket.first_promised, terms_.data() + bucket.end};
}

void Guide::regrets(int variable, const Assignment& assignment, std::vector<double>& out) const {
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

void Guide::decode(int first, int end, Assignment& assignment) const {
  std::vector<double> costs;
  for (int variable = first; variable < end; ++variable) {
    regrets(variable, assignment, costs);
    assignment[variable] = std::min_element(costs.begin(), costs.end()) - costs.begin();
  }
}

Assignment Guide::decode() const {
  Assignment assignment(domains().size(), 0);
  decode(0, static_cast<int>(assignment.size()), assignment);
  return assignment;
}

std::size_t Guide::bytes() const {
  return tables_->bytes() + (messages_ ? messages_->bytes() : 0) + terms_.size() * sizeof(Operand) +
         buckets_.size() * sizeof(Bucket);
}

}  // namespace costshift
