#include "engine/eliminator.h"

#include "engine/mbe_mm.h"

namespace costshift {

Eliminator::Eliminator(const MiniBuckets& buckets, const TableSet& tables, MomentMatching matching,
                       decltype(&combine) kernel, const Stop& stop)
    : messages(buckets.count()),
      buckets_(buckets),
      tables_(tables),
      matching_(matching),
      combine_(kernel),
      stop_(stop) {}

void Eliminator::process(int variable) {
  const bool matched = buckets_.is_split(variable) && matching_ == MomentMatching::kMaxMarginals;
  MomentShifts shifts;
  if (matched) {
    shifts = match_moments(buckets_, variable, tables_, scratch_, stop_,
                           [&](int node, const Scope& common, double* out) {
                             combine_(operands(node), buckets_[node].scope, common,
                                      tables_.domains(), out, &stop_);
                           });
  }
  for_each_mini_bucket(buckets_, variable, [&](int node) {
    if (stop_.requested()) return;
    std::vector<Operand> terms = operands(node);
    if (matched) terms.push_back({shifts.scope, shifts.of(node)});
    combine_(terms, buckets_[node].scope, message_scope(node), tables_.domains(), messages[node],
             &stop_);
  });
}

std::span<const int> Eliminator::message_scope(int node) const {
  return buckets_[node].scope.first(buckets_[node].scope.size() - 1);
}

std::vector<Operand> Eliminator::operands(int node) const {
  std::vector<Operand> terms;
  terms.reserve(buckets_[node].tables.size() + buckets_[node].children.size() + 1);
  for (const int table : buckets_[node].tables) {
    terms.push_back({tables_.scope(table), tables_.scores(table).data()});
  }
  for (const int child : buckets_[node].children) {
    terms.push_back({message_scope(child), messages[child]});
  }
  return terms;
}

}  // namespace costshift
