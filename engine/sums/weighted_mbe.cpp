#include "engine/sums/weighted_mbe.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "engine/bucket_pass.h"
#include "engine/sums/backward_pass.h"
#include "graph/decoding.h"
#include "platform/check.h"
#include "tables/parallel.h"

namespace costshift {
namespace {

double message_entries(const MiniBuckets& buckets, int node) {
  return buckets[node].entries / buckets.domain(buckets[node].variable());
}

}  // namespace

WeightedMbe::WeightedMbe(const MiniBuckets& buckets, const TableSet& tables, const Setup& setup)
    : buckets_(buckets),
      tables_(tables),
      setup_(setup),
      nodes_(buckets.count()),
      shift_scopes_(buckets.variable_count()),
      evidence_(buckets.variable_count()) {
  const bool bounds = setup.split == Split::kBound;
  TaskGraph::Task whole;
  for (int variable = 0; variable < buckets.variable_count(); ++variable) {
    const int count = buckets.end_of(variable) - buckets.first_of(variable);
    check(count > 0, "every variable of a sum is in some table");
    // Propagation would count any other shared variable twice.
    if (count > 1)
      shift_scopes_[variable] = bounds ? buckets.common_scope(variable) : Scope{variable};
    for (int node = buckets.first_of(variable); node < buckets.end_of(variable); ++node) {
      const double weight = setup.weights.empty() ? 1 : setup.weights[variable];
      nodes_[node].weight = bounds ? weight / count : weight;
      if (weight >= 0) whole.add_table(buckets[node].entries);
    }
  }
  effort_ = whole.effort;
}

double WeightedMbe::bytes(const MiniBuckets& buckets, const Setup& setup) {
  double all = 0;
  double live = 0;
  double most_live = 0;
  double most_received = 0;
  double shifts = 0;
  for (int node = 0; node < buckets.count(); ++node) {
    const int variable = buckets[node].variable();
    if (!setup.weights.empty() && setup.weights[variable] < 0) continue;
    double received = 0;
    for (const int child : buckets[node].children) received += message_entries(buckets, child);
    all += message_entries(buckets, node);
    live += message_entries(buckets, node);
    most_live = std::max(most_live, live);
    most_received = std::max(most_received, received);
    live -= received;
    if (!buckets.is_split(variable) || node != buckets.first_of(variable)) continue;
    double common = buckets.end_of(variable) - node;
    for (const int shared : buckets.common_scope(variable)) common *= buckets.domain(shared);
    shifts += common;
  }
  double entries = 2 * all;
  if (setup.keep == Keep::kNothing) entries = setup.streams > 1 ? all : most_live;
  if (setup.keep == Keep::kForward) entries = all + std::min(all, setup.streams * most_received);
  const double stored = std::min<double>(buckets.largest_cluster(), BackwardPlan::kLargestRelay);
  entries += shifts + setup.streams * (buckets.matching_entries() + 2 * stored);
  constexpr double kBytesPerNode = sizeof(Node) + 800;
  return entries * sizeof(double) + buckets.bytes() + buckets.count() * kBytesPerNode;
}

void WeightedMbe::provide(Buffer& buffer, std::span<const int> scope) {
  if (buffer.size() > 0) return;
  buffer = spares_.take(static_cast<std::size_t>(entry_count(scope, tables_.domains())));
}

std::vector<Operand>& WeightedMbe::gather(int node, bool with_shift, bool with_down) {
  const MiniBucket& bucket = buckets_[node];
  Node& own = nodes_[node];
  own.operands.clear();
  for (const int table : bucket.tables) {
    own.operands.push_back({tables_.scope(table), tables_.scores(table).data()});
  }
  for (const int child : bucket.children) own.operands.push_back(message(child));
  const double* evidence = evidence_[bucket.variable()];
  if (evidence != nullptr && node == buckets_.first_of(bucket.variable())) {
    own.operands.push_back({bucket.scope.last(1), evidence});
  }
  if (with_shift && own.shift.size() > 0) own.operands.push_back(shift(node));
  if (with_down && own.down.size() > 0) own.operands.push_back({separator(node), own.down.data()});
  return own.operands;
}

/// Gives each mini-bucket its share of the product of all their marginals, in place of its own.
void WeightedMbe::match(int variable, double step, const Stop& stop) {
  const int first = buckets_.first_of(variable);
  const int count = buckets_.end_of(variable) - first;
  const Scope& scope = shift_scopes_[variable];
  const auto size = static_cast<std::size_t>(entry_count(scope, tables_.domains()));
  Buffer marginals(count * size);
  std::vector<double> peaks(count);
  for (int i = 0; i < count; ++i) {
    double* marginal = marginals.data() + i * size;
    power_sum(gather(first + i, false, true), buckets_[first + i].scope, scope, tables_.domains(),
              weight(first + i), marginal, &stop);
    if (stop.requested()) return;
    peaks[i] = max_entry({marginal, size});
  }
  // Round short loops, propagation multiplies the odds without end. Were they to overflow, a
  // possible value would pass for an impossible one.
  constexpr double kLongestOdds = -1e3;
  const bool bounds = setup_.split == Split::kBound;
  const double least = bounds ? kImpossible : kLongestOdds;
  const auto marginal = [&](int i, std::size_t at) {
    const double score = marginals.data()[i * size + at];
    return score == kImpossible ? score : std::max(score - peaks[i], least);
  };
  const auto product = [&](std::size_t at) {
    double sum = 0;
    for (int i = 0; i < count; ++i) sum += marginal(i, at);
    return sum;
  };

  // Under a bound the shifts cancel. Propagation counts the variable once in each mini-bucket, and
  // taking the surplus off here makes the forward pass end at the Bethe estimate.
  double total = kImpossible;
  for (std::size_t at = 0; at < size && !bounds; ++at) total = log_sum(total, product(at));
  const double share = bounds ? 1.0 / count : 1;
  const double surplus = bounds ? 0 : total * (count - 1) / count;

  if (nodes_[first].shift.size() == 0) step = 1;
  for (int i = 0; i < count; ++i) provide(nodes_[first + i].shift, scope);
  kernels::for_ranges(size, count * size, [&](std::size_t begin, std::size_t end) {
    for (std::size_t at = begin; at < end; ++at) {
      const double all = product(at);
      double sum = 0;
      for (int i = 0; i < count; ++i) {
        double& shift = nodes_[first + i].shift.data()[at];
        const double target = all == kImpossible ? all : share * all - marginal(i, at) - surplus;
        shift = step == 1 ? target : (1 - step) * shift + step * target;
        // Whatever the rounding, they must not sum to less than zero.
        if (bounds && i + 1 == count && shift != kImpossible)
          shift = sum == kImpossible ? sum : -sum;
        sum += shift;
      }
    }
  });
}

void WeightedMbe::send_forward(int variable, double step, const Stop& stop) {
  if (weight(buckets_.first_of(variable)) < 0) return;
  if (buckets_.is_split(variable)) match(variable, step, stop);
  for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
    if (stop.requested()) return;
    provide(nodes_[node].up, separator(node));
    power_sum(gather(node, true, false), buckets_[node].scope, separator(node), tables_.domains(),
              weight(node), nodes_[node].up.data(), &stop);
    if (setup_.keep != Keep::kNothing) continue;
    for (const int child : buckets_[node].children) release(nodes_[child].up);
  }
}

double WeightedMbe::forward(const Stop& stop, double step) {
  if (setup_.streams > 1) {
    for_each_bucket(buckets_, stop, [&](int variable) { send_forward(variable, step, stop); });
  } else {
    for (int variable = buckets_.variable_count() - 1; variable >= 0; --variable) {
      send_forward(variable, step, stop);
      stop.throw_if_requested();
    }
  }
  long double total = tables_.constant();
  for (int node = 0; node < buckets_.count(); ++node) {
    if (separator(node).empty() && weight(node) >= 0) total += nodes_[node].up.data()[0];
  }
  return static_cast<double>(total);
}

/// Sets the child's `down` from the marginal of its parent's belief, which may lie there already.
/// If it does not, a message that is not needed again gives up its room.
void WeightedMbe::divide(int child, const double* marginal, double parent_weight) {
  Node& own = nodes_[child];
  const double ratio = own.weight / parent_weight;
  const double* up = own.up.data();
  const bool keeps_message = setup_.keep == Keep::kEverything;
  if (own.down.size() == 0 && !keeps_message) own.down = std::move(own.up);
  provide(own.down, separator(child));
  double* down = own.down.data();
  kernels::for_ranges(own.down.size(), own.down.size(), [=](std::size_t begin, std::size_t end) {
    // Where the message is impossible so is the belief, and 0 / 0 counts as 0.
    for (std::size_t i = begin; i < end; ++i) {
      down[i] = ratio * marginal[i] - std::max(up[i], std::numeric_limits<double>::lowest());
    }
  });
  if (!keeps_message) release(own.up);
}

void WeightedMbe::send_backward(int node, Marginals& marginals, const BeliefReader& read,
                                const Stop& stop) {
  Node& own = nodes_[node];
  const std::span<const int> scope = buckets_[node].scope;
  const std::vector<int>& domains = tables_.domains();
  if (separator(node).empty()) {
    provide(own.down, {});
    own.down.data()[0] = -own.up.data()[0];
  }
  const std::vector<Operand>& cluster = gather(node, true, true);
  if (read) read(node, cluster);
  const std::vector<BackwardPlan::Step>& steps = plans_[node].steps;
  std::vector<Operand> results(steps.size());
  const auto repeats_its_source = [&](const BackwardPlan::Step& step) {
    return step.kind == BackwardPlan::Kind::kChild && step.source != BackwardPlan::kCluster &&
           steps[step.source].kind == BackwardPlan::Kind::kChild &&
           steps[step.source].scope == step.scope;
  };
  Buffer relay;
  Buffer group;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const BackwardPlan::Step& step = steps[i];
    if (repeats_its_source(step)) {
      results[i] = results[step.source];
      continue;
    }
    double* out = nullptr;
    if (step.kind == BackwardPlan::Kind::kVariable) {
      marginals[step.target].resize(domains[step.target]);
      out = marginals[step.target].data();
    } else if (step.kind == BackwardPlan::Kind::kChild) {
      provide(nodes_[step.target].down, step.scope);
      out = nodes_[step.target].down.data();
    } else {
      Buffer& room = step.kind == BackwardPlan::Kind::kRelay ? relay : group;
      room = {};
      provide(room, step.scope);
      out = room.data();
    }
    results[i] = {step.scope, out};
    const bool from_cluster = step.source == BackwardPlan::kCluster;
    power_sum(
        from_cluster ? std::span(cluster) : std::span<const Operand>(&results[step.source], 1),
        from_cluster ? std::span(scope) : results[step.source].scope, step.scope, domains,
        own.weight, out, &stop);
    if (stop.requested()) return;
    if (step.kind != BackwardPlan::Kind::kVariable) continue;
    check(to_probabilities(marginals[step.target], own.weight),
          "a possible sum has a possible value");
  }

  // Dividing overwrites a child's message, which is part of the cluster, so it waits until now. It
  // overwrites the child's marginal too, so the later siblings that share that go first.
  for (std::size_t i = steps.size(); i-- > 0;) {
    if (steps[i].kind != BackwardPlan::Kind::kChild) continue;
    divide(steps[i].target, results[i].scores, own.weight);
  }
  if (setup_.keep != Keep::kEverything) release(own.down);
}

Marginals WeightedMbe::backward(const Stop& stop, const BeliefReader& read) {
  if (plans_.empty()) plans_ = plan_backward(buckets_);
  Marginals marginals(buckets_.variable_count());
  const auto process = [&](int variable) {
    const int first = buckets_.first_of(variable);
    for (int node = first; node < buckets_.end_of(variable) && !stop.requested(); ++node) {
      send_backward(node, marginals, read, stop);
    }
  };
  if (setup_.streams > 1) {
    for_each_bucket_backward(buckets_, process);
  } else {
    for (int variable = 0; variable < buckets_.variable_count(); ++variable) process(variable);
  }
  stop.throw_if_requested();
  return marginals;
}

Assignment WeightedMbe::decode() {
  Assignment assignment(buckets_.variable_count());
  std::vector<Operand> held;
  std::vector<double> sums;
  for (int variable = 0; variable < buckets_.variable_count(); ++variable) {
    held.clear();
    for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
      const std::vector<Operand>& operands = gather(node, false, false);
      held.insert(held.end(), operands.begin(), operands.end());
    }
    assign_best_value(variable, held, tables_.domains(), assignment, sums);
  }
  return assignment;
}

}  // namespace costshift
