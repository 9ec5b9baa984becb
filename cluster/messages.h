#pragma once

#include <cstdint>
#include <iosfwd>
#include <optional>
#include <string>
#include <variant>

#include "engine/heuristic_plan.h"
#include "graph/order/order_search.h"
#include "search/and_or/journal.h"
#include "search/and_or/stolen_task.h"
#include "search/dynamic/hbfs.h"

// All that ranks say to each other. The first rank opens and ends every job; the others, its
// helpers, work on those that are open. A message about a job that has ended is dropped.
namespace costshift::cluster {

using Job = std::uint64_t;
inline constexpr Job kNoJob = 0;

// These open a job.

struct RunJob {
  /// As the user gave them.
  std::optional<int> threads;
  std::optional<std::size_t> memory_limit;
  std::uint64_t seed = 0;
  /// The first rank's limit, to which the memory of the other jobs is in proportion.
  double memory = 0;
};
struct LocalSearchJob {
  Problem problem;
  int workers = 1;
};
struct OrderJob {
  /// Without scores.
  Problem problem;
  OrderEffort effort;
};
struct AndOrJob {
  HeuristicPlan plan;
};
struct DynamicJob {
  Problem problem;
  bool has_costs = false;
  double memory = 0;
};

// From the first rank, about an open job.

struct JobEnds {};
struct ShiftChanges {
  bool is_active = false;
};
struct CutoffRose {
  double cutoff = 0;
};
struct WorkAllowed {
  double work = 0;
};
struct SearchBegins {
  std::uint64_t checksum = 0, poll_interval = 0;
  double memory = 0, cache_bytes = 0;
  Knowledge known;
};
struct LeaseGiven {
  std::optional<Hbfs::Lease> lease;
};

// To the first rank. An assignment also goes the other way.

struct AssignmentFound {
  Assignment assignment;
  double score = 0;
};
struct OrderFound {
  Order order;
};
struct LeaseWanted {
  std::uint64_t most = 0;
};
struct LeaseReturned {
  std::uint64_t number = 0, nodes = 0;
  Frontier left;
};
struct NodesExpanded {
  std::uint64_t nodes = 0;
};
struct Trouble {
  std::string text;
  bool is_fatal = false;
};
struct StopWanted {};

// Between any two ranks in an AND/OR search. The lender numbers its tasks.

struct StealRequest {};
struct StealRefused {};
struct TaskLent {
  std::uint64_t number = 0;
  StolenTask task;
};
struct TaskReturned {
  std::uint64_t number = 0;
  Report report;
};
struct LimitFell {
  std::uint64_t number = 0;
  double limit = 0;
};
struct SolutionExpected {
  std::uint64_t number = 0;
  double error = 0;
};
struct Gossip {
  Knowledge knowledge;
};

struct Message {
  Job job = kNoJob;
  std::variant<JobEnds, RunJob, LocalSearchJob, OrderJob, AndOrJob, DynamicJob, ShiftChanges,
               CutoffRose, WorkAllowed, SearchBegins, LeaseGiven, AssignmentFound, OrderFound,
               LeaseWanted, LeaseReturned, NodesExpanded, Trouble, StopWanted, StealRequest,
               StealRefused, TaskLent, TaskReturned, LimitFell, SolutionExpected, Gossip>
      body;

  /// Null if it is of another kind.
  template <typename Kind>
  Kind* as() {
    return std::get_if<Kind>(&body);
  }
  template <typename... Kinds>
  bool is() const {
    return (std::holds_alternative<Kinds>(body) || ...);
  }
};

void write_message(std::ostream& output, const Message& message);
Message read_message(std::istream& input);

}  // namespace costshift::cluster
