#include "engine/lean_mbe.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "graph/decoding.h"
#include "platform/parallel.h"
#include "tables/parallel.h"

namespace costshift {
namespace {

/// In their order on the calling thread, unless several may run `at_once`.
Effort run_tasks(std::vector<TaskGraph::Task> tasks, bool at_once,
                 const std::function<void(int)>& body) {
  if (at_once) {
    TaskGraph graph(std::move(tasks));
    graph.run(body);
    return graph.effort();
  }
  Effort effort;
  for (int task = 0; task < tasks.size(); ++task) {
    body(task);
    effort += tasks[task].effort;
  }
  return effort;
}

}  // namespace

struct LeanMbe::Message {
  int sender, receiver;
  double entries;
  /// Its own, and those of all messages that it is computed from.
  double subtree_entries;
};

LeanMbe::LeanMbe(const MiniBuckets& buckets, const TableSet& tables, MomentMatching matching,
                 const Stop& stop, decltype(&combine) kernel)
    : buckets_(buckets),
      tables_(tables),
      stop_(stop),
      scratch_entries_(matching == MomentMatching::kNone ? 0 : buckets.matching_entries()),
      eliminator_(buckets, tables, matching, kernel, stop),
      messages_(buckets.count()) {
  const std::vector<Message> messages = list_messages();
  segments_ = cut(messages, buckets.message_entries());
  // Shorter segments are smaller, but more messages cross between them.
  constexpr double kStep = 3;
  for (double entries = buckets.message_entries() / kStep; entries >= 1; entries /= kStep) {
    Segments shorter = cut(messages, entries);
    if (shorter.peak_entries() >= segments_.peak_entries()) break;
    segments_ = std::move(shorter);
  }
}

void LeanMbe::spread_over_threads(double room) {
  at_once_ = 1;
  if (concurrency() == 1 || buckets_.split_buckets() > 0 ||
      buckets_.largest_cluster() >= kernels::kParallelSize) {
    return;
  }
  // The allocator may keep as much again for the threads of the first pass.
  const double spare_entries = (room - bytes_to_decode()) / 2 / sizeof(double);
  // More segments than threads keep these busy while one of them assigns values.
  at_once_ = static_cast<int>(
      std::clamp(1 + spare_entries / (segments_.largest_entries + 1), 1.0, 2.0 * concurrency()));
}

int LeanMbe::receiver(int node) const {
  const std::span<const int> scope = buckets_[node].scope;
  return scope.size() > 1 ? scope[scope.size() - 2] : -1;
}

double LeanMbe::message_entries(int node) const {
  return buckets_[node].entries / tables_.domains()[buckets_[node].variable()];
}

std::vector<LeanMbe::Message> LeanMbe::list_messages() const {
  std::vector<Message> messages;
  parallel_reserve(messages, buckets_.count());
  for (int node = 0; node < buckets_.count(); ++node) {
    const double entries = message_entries(node);
    double subtree = entries;
    for (const int child : buckets_[node].children) subtree += messages[child].subtree_entries;
    messages.push_back({buckets_[node].variable(), receiver(node), entries, subtree});
  }
  return messages;
}

LeanMbe::Segments LeanMbe::cut(const std::vector<Message>& messages, double segment_entries) const {
  stop_.throw_if_requested();
  Segments segments{{0}};
  double filled = 0;
  int previous = -1;
  for (auto message = messages.rbegin(); message != messages.rend(); ++message) {
    // A large subtree starts a segment, so that it need not wait for the subtree before it.
    const bool starts_subtree =
        message->receiver < segments.starts.back() && message->subtree_entries > segment_entries;
    if (std::exchange(previous, message->sender) != message->sender && filled > 0 &&
        (filled > segment_entries || starts_subtree)) {
      segments.starts.push_back(message->sender);
      filled = 0;
    }
    if (message->receiver >= 0 && message->receiver < segments.starts.back()) {
      segments.crossing_entries += message->entries;
    }
    segments.largest_entries = std::max(segments.largest_entries, filled += message->entries);
  }
  segments.starts.push_back(buckets_.variable_count());
  return segments;
}

double LeanMbe::overhead_bytes() const {
  return scratch_entries_ * sizeof(double) + buckets_.bytes();
}

double LeanMbe::bytes_to_decode() const {
  const double entries = segments_.crossing_entries + at_once_ * segments_.largest_entries;
  return entries * sizeof(double) + overhead_bytes();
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

double* LeanMbe::process(int variable, double* room) {
  for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
    const auto entries = static_cast<std::size_t>(message_entries(node));
    if (room == nullptr) {
      messages_[node] = spares_.take(entries);
      eliminator_.messages[node] = messages_[node].data();
    } else {
      eliminator_.messages[node] = std::exchange(room, room + entries);
    }
  }
  eliminator_.process(variable);
  stop_.throw_if_requested();
  return room;
}

void LeanMbe::release(int node) {
  spares_.release(std::move(messages_[node]));
}

std::vector<TaskGraph::Task> LeanMbe::plan_first_pass() const {
  const std::vector<int>& starts = segments_.starts;
  std::vector<TaskGraph::Task> tasks(segments_.count());
  const auto plan = [&](int task) {
    const int segment = segments_.count() - 1 - task;
    const int end = starts[segment + 1];
    for (int variable = starts[segment]; variable < end; ++variable) {
      for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
        tasks[task].add_table(buckets_[node].entries);
        for (const int child : buckets_[node].children) {
          const int sender = buckets_[child].variable();
          if (sender < end) continue;
          tasks[task].after.push_back(starts.end() - std::ranges::upper_bound(starts, sender) - 1);
        }
      }
    }
  };
  parallel_for(segments_.count(), plan);
  return tasks;
}

/// Returns the constants that the segment's roots send.
std::vector<double> LeanMbe::pass_over(int segment, bool will_decode) {
  std::vector<double> constants;
  const int end = segments_.starts[segment + 1];
  for (int variable = end - 1; variable >= segments_.starts[segment]; --variable) {
    process(variable, nullptr);
    for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
      for (const int child : buckets_[node].children) {
        if (!will_decode || buckets_[child].variable() < end) release(child);
      }
      if (receiver(node) >= 0) continue;
      constants.push_back(*messages_[node].data());
      release(node);
    }
  }
  return constants;
}

double LeanMbe::bound(bool will_decode, Effort& effort) {
  std::vector<TaskGraph::Task> tasks = plan_first_pass();
  efforts_.clear();
  for (auto task = tasks.rbegin(); task != tasks.rend(); ++task) efforts_.push_back(task->effort);
  std::vector<std::vector<double>> constants(tasks.size());
  // Any thread may take a segment, and the allocator keeps what each has freed.
  const bool at_once = will_decode && at_once_ > 1 && at_once_ >= concurrency();
  effort += run_tasks(std::move(tasks), at_once, [&](int task) {
    constants[task] = pass_over(segments_.count() - 1 - task, will_decode);
  });
  // In the order of elimination, whichever thread ended first.
  double promised_at_roots = 0;
  for (const std::vector<double>& of_segment : constants) {
    for (const double constant : of_segment) promised_at_roots += constant;
  }
  return tables_.constant() + promised_at_roots;
}

void LeanMbe::compute_again(int segment, double* room) {
  const int first = segments_.starts[segment];
  for (int variable = segments_.starts[segment + 1] - 1; variable >= first; --variable) {
    // A message that leaves the segment is of no use in it, and an earlier one may be reading it.
    const int node = buckets_.first_of(variable);
    if (buckets_.end_of(variable) == node + 1 && receiver(node) < first) continue;
    room = process(variable, room);
  }
}

void LeanMbe::assign(int segment, Assignment& assignment) {
  std::vector<double> sums;
  std::vector<Operand> held;
  for (int variable = segments_.starts[segment]; variable < segments_.starts[segment + 1];
       ++variable) {
    held.clear();
    for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
      std::ranges::copy(eliminator_.operands(node), std::back_inserter(held));
    }
    assign_best_value(variable, held, tables_.domains(), assignment, sums);
    for (int node = buckets_.first_of(variable); node < buckets_.end_of(variable); ++node) {
      release(node);
      for (const int child : buckets_[node].children) release(child);
    }
  }
}

Assignment LeanMbe::decode(Effort& effort) {
  // Two tasks a segment. The first computes its messages, once an earlier segment has made room.
  // The second assigns its variables, after those of all earlier segments.
  std::vector<TaskGraph::Task> tasks;
  for (int segment = 0; segment < segments_.count(); ++segment) {
    tasks.push_back({efforts_[segment], {}});
    if (segment >= at_once_) tasks.back().after = {2 * (segment - at_once_) + 1};
    tasks.push_back({{}, {2 * segment}});
    if (segment > 0) tasks.back().after.push_back(2 * segment - 1);
  }
  // Segments that run at once take turns in a few blocks, or each thread would keep its own peak.
  std::vector<Buffer> blocks(at_once_);
  for (int block = 0; at_once_ > 1 && block < std::min(at_once_, segments_.count()); ++block) {
    blocks[block] = Buffer(static_cast<std::size_t>(segments_.largest_entries));
  }
  Assignment assignment(tables_.domains().size(), 0);
  effort += run_tasks(std::move(tasks), at_once_ > 1, [&](int task) {
    const int segment = task / 2;
    if (task % 2 == 1) return assign(segment, assignment);
    compute_again(segment, blocks[segment % at_once_].data());
  });
  return assignment;
}

}  // namespace costshift
