#include "engine/lean_mbe.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "graph/decoding.h"

namespace costshift {

LeanMbe::LeanMbe(const MiniBuckets& buckets, const TableSet& tables, MomentMatching matching,
                 const Stop& stop, decltype(&combine) kernel)
    : buckets_(buckets),
      tables_(tables),
      stop_(stop),
      scratch_entries_(matching == MomentMatching::kNone ? 0 : buckets.matching_entries()),
      eliminator_(buckets, tables, matching, kernel, stop),
      segments_(cut(buckets.message_entries())),
      messages_(buckets.count()) {
  // Shorter segments are smaller, but more messages cross between them.
  constexpr double kStep = 3;
  for (double entries = buckets.message_entries() / kStep; entries >= 1; entries /= kStep) {
    Segments shorter = cut(entries);
    if (shorter.peak_entries >= segments_.peak_entries) break;
    segments_ = std::move(shorter);
  }
}

double LeanMbe::message_entries(int node) const {
  return buckets_[node].entries / tables_.domains()[buckets_[node].variable()];
}

LeanMbe::Segments LeanMbe::cut(double segment_entries) const {
  stop_.throw_if_requested();
  Segments segments{{0}};
  double filled = 0;
  double largest = 0;
  double crossing = 0;
  for (int variable = 0; variable < buckets_.variable_count(); ++variable) {
    if (filled > segment_entries) {
      segments.starts.push_back(variable);
      filled = 0;
    }
    for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
      const Scope& scope = buckets_[node].scope;
      if (scope.size() > 1 && scope[scope.size() - 2] < segments.starts.back())
        crossing += message_entries(node);
      largest = std::max(largest, filled += message_entries(node));
    }
  }
  segments.starts.push_back(buckets_.variable_count());
  segments.peak_entries = crossing + largest;
  return segments;
}

double LeanMbe::overhead_bytes() const {
  return scratch_entries_ * sizeof(double) + buckets_.bytes();
}

double LeanMbe::bytes_to_decode() const {
  return segments_.peak_entries * sizeof(double) + overhead_bytes();
}

double LeanMbe::bytes_to_bound() const {
  double live = 0;
  double peak = 0;
  for (int variable = buckets_.variable_count() - 1; variable >= 0; --variable) {
    double consumed = 0;
    for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
      live += message_entries(node);
      for (const int child : buckets_[node].children) consumed += message_entries(child);
    }
    peak = std::max(peak, live);
    live -= consumed;
  }
  return peak * sizeof(double) + overhead_bytes();
}

void LeanMbe::process(int variable, Effort& effort) {
  TaskGraph::Task task;
  for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
    messages_[node] = spares_.take(static_cast<std::size_t>(message_entries(node)));
    eliminator_.messages[node] = messages_[node].data();
    task.add_table(buckets_[node].entries);
  }
  eliminator_.process(variable);
  stop_.throw_if_requested();
  effort += task.effort;
}

void LeanMbe::release(int node) {
  spares_.release(std::move(messages_[node]));
}

double LeanMbe::bound(bool will_decode, Effort& effort) {
  double promised_at_roots = 0;
  auto segment_end = segments_.starts.rbegin();
  for (int variable = buckets_.variable_count() - 1; variable >= 0; --variable) {
    if (variable < segment_end[1]) ++segment_end;
    process(variable, effort);
    for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
      for (const int child : buckets_[node].children) {
        if (!will_decode || buckets_[child].variable() < *segment_end) release(child);
      }
      if (buckets_[node].scope.size() > 1) continue;
      promised_at_roots += *messages_[node].data();
      release(node);
    }
  }
  return tables_.constant() + promised_at_roots;
}

Assignment LeanMbe::decode(Effort& effort) {
  const std::vector<int>& domains = tables_.domains();
  Assignment assignment(domains.size(), 0);
  std::vector<double> sums;
  for (std::size_t segment = 0; segment + 1 < segments_.starts.size(); ++segment) {
    const int first = segments_.starts[segment];
    const int end = segments_.starts[segment + 1];
    for (int variable = end - 1; variable >= first; --variable) process(variable, effort);
    for (int variable = first; variable < end; ++variable) {
      std::vector<Operand> held;
      for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
        std::ranges::copy(eliminator_.operands(node), std::back_inserter(held));
      }
      assign_best_value(variable, held, domains, assignment, sums);
      for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
        release(node);
        for (const int child : buckets_[node].children) release(child);
      }
    }
  }
  return assignment;
}

}  // namespace costshift
