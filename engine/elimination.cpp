#include "engine/elimination.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "engine/averaging.h"
#include "engine/bucket_pass.h"

namespace costshift {
namespace {

/// Computes buckets' messages. A mini-bucket's own table is never stored: the kernel adds and
/// maximises in one go.
class Eliminator {
 public:
  Eliminator(const MiniBuckets& buckets, const TableSet& tables, Matching matching,
             decltype(&combine) kernel, const Stop& stop)
      : messages(buckets.count()),
        buckets_(buckets),
        tables_(tables),
        matching_(matching),
        combine_(kernel),
        stop_(stop) {}

  void process(int variable) const {
    const int first = buckets_.first_of(variable);
    const int count = buckets_.end_of(variable) - first;
    const bool matched = count > 1 && matching_ == Matching::kMaxMarginals;
    const Scope common = matched ? buckets_.common_scope(variable) : Scope();
    const auto size = static_cast<std::size_t>(entry_count(common, tables_.domains()));
    Buffer shifts;
    if (matched) {
      shifts = Buffer(count * size);
      for (int member = 0; member < count; ++member) {
        combine_(operands(first + member), buckets_[first + member].scope, common,
                 tables_.domains(), shifts.data() + member * size, &stop_);
      }
      if (stop_.requested()) return;
      to_averaging_shifts(shifts.data(), count, size, 1, tables_.quantum());
    }
    for (int member = 0; member < count; ++member) {
      std::vector<Operand> terms = operands(first + member);
      if (matched) terms.push_back({common, shifts.data() + member * size});
      combine_(terms, buckets_[first + member].scope, message_scope(first + member),
               tables_.domains(), messages[first + member], &stop_);
    }
  }

  /// Where each mini-bucket's message goes.
  std::vector<double*> messages;

 private:
  std::span<const int> message_scope(int node) const {
    return std::span(buckets_[node].scope).first(buckets_[node].scope.size() - 1);
  }

  std::vector<Operand> operands(int node) const {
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

  const MiniBuckets& buckets_;
  const TableSet& tables_;
  Matching matching_;
  decltype(&combine) combine_;
  const Stop& stop_;
};

double message_entries(const MiniBucket& node, const std::vector<int>& domains) {
  return node.entries / domains[node.variable()];
}

double matching_entries(const MiniBuckets& buckets, int variable, const std::vector<int>& domains,
                        Matching matching) {
  if (matching == Matching::kNone || !buckets.is_split(variable)) return 0;
  return (buckets.end_of(variable) - buckets.first_of(variable)) *
         entry_count(buckets.common_scope(variable), domains);
}

}  // namespace

Guide eliminate(const MiniBuckets& buckets, std::shared_ptr<const TableSet> tables,
                Matching matching, const Stop& stop, Effort& effort) {
  std::vector<Scope> scopes(buckets.count());
  for (int node = 0; node < buckets.count(); ++node) scopes[node] = buckets[node].message_scope();
  auto messages = std::make_shared<TableSet>(*tables, std::move(scopes));
  Eliminator eliminator(buckets, *tables, matching, combine, stop);
  for (int node = 0; node < buckets.count(); ++node) {
    eliminator.messages[node] = messages->scores(node).data();
  }
  effort += for_each_bucket(buckets, stop, [&](int variable) { eliminator.process(variable); });
  return Guide::from_messages(buckets, std::move(tables), std::move(messages));
}

double eliminate_for_bound(const MiniBuckets& buckets, const TableSet& tables, Matching matching,
                           const Stop& stop, Effort& effort, decltype(&combine) kernel) {
  // One bucket at a time, so that the peak is the planned one; the kernels use the other threads.
  Eliminator eliminator(buckets, tables, matching, kernel, stop);
  std::vector<Buffer> messages(buckets.count());
  TaskGraph::Task pass;
  double promised_at_roots = 0;
  for (int variable = buckets.variable_count() - 1; variable >= 0; --variable) {
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      messages[node] =
          Buffer(static_cast<std::size_t>(message_entries(buckets[node], tables.domains())));
      eliminator.messages[node] = messages[node].data();
      pass.add_table(buckets[node].entries);
    }
    eliminator.process(variable);
    stop.throw_if_requested();
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      if (buckets[node].scope.size() == 1) promised_at_roots += *messages[node].data();
      for (const int child : buckets[node].children) messages[child] = {};
    }
  }
  effort += pass.effort;
  return tables.constant() + promised_at_roots;
}

double elimination_bytes(const MiniBuckets& buckets, const std::vector<int>& domains,
                         Matching matching, int threads) {
  std::vector<double> scratch(buckets.variable_count());
  for (int variable = 0; variable < buckets.variable_count(); ++variable) {
    scratch[variable] = matching_entries(buckets, variable, domains, matching);
  }
  const auto at_once = scratch.begin() + std::min<std::size_t>(threads, scratch.size());
  std::partial_sort(scratch.begin(), at_once, scratch.end(), std::greater<>());
  return std::accumulate(scratch.begin(), at_once, buckets.message_entries()) * sizeof(double) +
         buckets.bytes() + buckets.count() * (TableSet::kBytesPerTable + 4.0 * sizeof(Operand));
}

double bound_only_bytes(const MiniBuckets& buckets, const std::vector<int>& domains,
                        Matching matching) {
  double live = 0;
  double peak = 0;
  for (int variable = buckets.variable_count() - 1; variable >= 0; --variable) {
    double consumed = 0;
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      live += message_entries(buckets[node], domains);
      for (const int child : buckets[node].children) {
        consumed += message_entries(buckets[child], domains);
      }
    }
    peak = std::max(peak, live + matching_entries(buckets, variable, domains, matching));
    live -= consumed;
  }
  return peak * sizeof(double) + buckets.bytes();
}

}  // namespace costshift
