#include "cluster/messages.h"

#include <cereal/types/string.hpp>
#include <cereal/types/variant.hpp>

#include "checkpoint/archive.h"

namespace costshift {

COSTSHIFT_FIELDS(Order, x.variables, x.width, x.log2_entries, x.height, x.induced_edges)
COSTSHIFT_FIELDS(OrderEffort, x.trials, x.seed, x.breadth_first, x.min_fill)
COSTSHIFT_FIELDS(Choice, x.node, x.value, x.error)
COSTSHIFT_FIELDS(StolenTask, x.node, x.value, x.error, x.limit, x.values, x.chain)
COSTSHIFT_FIELDS(Report, x.outcome, x.solution, x.nodes, x.chain)
COSTSHIFT_FIELDS(Hbfs::Lease, x.number, x.open, x.is_scarce)

namespace cluster {

COSTSHIFT_FIELDS(RunJob, x.threads, x.memory_limit, x.seed, x.memory)
COSTSHIFT_FIELDS(LocalSearchJob, x.problem, x.workers)
COSTSHIFT_FIELDS(OrderJob, x.problem, x.effort)
COSTSHIFT_FIELDS(AndOrJob, x.plan)
COSTSHIFT_FIELDS(DynamicJob, x.problem, x.has_costs, x.memory)
COSTSHIFT_FIELDS(ShiftChanges, x.is_active)
COSTSHIFT_FIELDS(CutoffRose, x.cutoff)
COSTSHIFT_FIELDS(WorkAllowed, x.work)
COSTSHIFT_FIELDS(SearchBegins, x.checksum, x.poll_interval, x.memory, x.cache_bytes, x.known)
COSTSHIFT_FIELDS(LeaseGiven, x.lease)
COSTSHIFT_FIELDS(AssignmentFound, x.assignment, x.score)
COSTSHIFT_FIELDS(OrderFound, x.order)
COSTSHIFT_FIELDS(LeaseWanted, x.most)
COSTSHIFT_FIELDS(LeaseReturned, x.number, x.nodes, x.left)
COSTSHIFT_FIELDS(NodesExpanded, x.nodes)
COSTSHIFT_FIELDS(Trouble, x.text, x.is_fatal)
COSTSHIFT_FIELDS(TaskLent, x.number, x.task)
COSTSHIFT_FIELDS(TaskReturned, x.number, x.report)
COSTSHIFT_FIELDS(LimitFell, x.number, x.limit)
COSTSHIFT_FIELDS(SolutionExpected, x.number, x.error)

/// Entries are most of all traffic, so they go as they lie in memory. Ranks that share a search
/// have the same checksum, and so the same byte order.
template <typename Archive>
void serialize(Archive& archive, Gossip& gossip) {
  std::vector<CacheEntry>& entries = gossip.knowledge.entries;
  std::uint64_t count = entries.size();
  archive(gossip.knowledge.records, count);
  entries.resize(count);
  archive(cereal::binary_data(reinterpret_cast<char*>(entries.data()), count * sizeof(CacheEntry)));
}

template <typename Archive, typename Kind, typename = std::enable_if_t<std::is_empty_v<Kind>>>
void serialize(Archive&, Kind&) {}

void write_message(std::ostream& output, const Message& message) {
  Writer writer(output);
  writer(message.job, message.body);
}

Message read_message(std::istream& input) {
  Reader reader(input);
  Message message;
  reader(message.job, message.body);
  return message;
}

}  // namespace cluster
}  // namespace costshift
