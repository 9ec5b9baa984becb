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
  const int first = buckets_.first_of(variable);
  const int count = buckets_.end_of(variable) - first;
  const bool matched = count > 1 && matching_ == MomentMatching::kMaxMarginals;
  const Scope common = matched ? buckets_.common_scope(variable) : Scope();
  const auto size = static_cast<std::size_t>(entry_count(common, tables_.domains()));
  double* shifts = nullptr;
  if (matched) {
    shifts = scratch_.room_for(count * size);
    for (int member = 0; member < count; ++member) {
      combine_(operands(first + member), buckets_[first + member].scope, common, tables_.domains(),
               shifts + member * size, &stop_);
    }
    if (stop_.requested()) return;
    to_averaging_shifts(shifts, count, size, 1, tables_.quantum());
  }
  for (int member = 0; member < count; ++member) {
    std::vector<Operand> terms = operands(first + member);
    if (matched) terms.push_back({common, shifts + member * size});
    combine_(terms, buckets_[first + member].scope, message_scope(first + member),
             tables_.domains(), messages[first + member], &stop_);
  }
}

std::span<const int> Eliminator::message_scope(int node) const {
  return std::span(buckets_[node].scope).first(buckets_[node].scope.size() - 1);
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
