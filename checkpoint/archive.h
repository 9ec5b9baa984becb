#pragma once

#include <cereal/archives/portable_binary.hpp>
#include <cereal/types/common.hpp>
#include <cereal/types/memory.hpp>
#include <cereal/types/optional.hpp>
#include <cereal/types/string.hpp>
#include <cereal/types/vector.hpp>
#include <sstream>
#include <string>

#include "checkpoint/checkpoint.h"
#include "checkpoint/fingerprint.h"

/// Lists the fields of a type, which it calls `x`, for cereal to write and to read.
#define COSTSHIFT_FIELDS(Type, ...)                                                    \
  template <typename Archive>                                                          \
  void serialize(Archive& archive, Type& x) { /* NOLINT(bugprone-macro-parentheses) */ \
    archive(__VA_ARGS__);                                                              \
  }

// The fields that go into checkpoints and between machines, in their order. This is the format of
// version 2: a change here needs a new version in file.cpp, and a way to read the old one.
namespace costshift {

using Writer = cereal::PortableBinaryOutputArchive;
using Reader = cereal::PortableBinaryInputArchive;
struct ReaderOfVersion1 : Reader {
  using Reader::Reader;
};

COSTSHIFT_FIELDS(Table, x.scope, x.scores)
COSTSHIFT_FIELDS(Problem, x.domains, x.tables, x.constant, x.quantum)
COSTSHIFT_FIELDS(Postsolve::Elimination, x.variable, x.tables)
COSTSHIFT_FIELDS(Postsolve::Forest::Node, x.variable, x.parent)
COSTSHIFT_FIELDS(Reduced, x.problem, x.postsolve)
COSTSHIFT_FIELDS(MiniBucketPass, x.limit.z, x.limit.entries, x.matching)

COSTSHIFT_FIELDS(Outcome, x.error, x.exact)
COSTSHIFT_FIELDS(CacheEntry, x.key.low, x.key.high, x.outcome, x.work)
COSTSHIFT_FIELDS(Journal::Record, x.path, x.outcome)
COSTSHIFT_FIELDS(Knowledge, x.entries, x.records)
COSTSHIFT_FIELDS(IdaStar::State, x.least_error, x.budget, x.nodes, x.growth, x.nodes_so_far)
COSTSHIFT_FIELDS(AndOrProgress, x.plan, x.postsolve, x.z, x.checksum, x.passes, x.knowledge, x.work)

COSTSHIFT_FIELDS(Decision, x.variable, x.first, x.last, x.keeps)
COSTSHIFT_FIELDS(Frontier::Link, x.decision, x.earlier)
COSTSHIFT_FIELDS(Frontier::Part, x.link, x.bound)
COSTSHIFT_FIELDS(Frontier, x.links, x.parts)
COSTSHIFT_FIELDS(Milestone, x.work, x.bound)
COSTSHIFT_FIELDS(DynamicProgress, x.start, x.search.open, x.search.best, x.search.work,
                 x.milestones)

COSTSHIFT_FIELDS(SchedulerProgress::Part, x.name, x.share, x.leads, x.state)
COSTSHIFT_FIELDS(SchedulerProgress, x.budget, x.is_proof_out_of_reach, x.parts)
COSTSHIFT_FIELDS(RoundsProgress, x.problem.reduced, x.problem.order, x.heuristic.is_searching,
                 x.heuristic.set_up_seconds, x.scheduler)
COSTSHIFT_FIELDS(Fingerprint, x.checksum, x.sums)
COSTSHIFT_FIELDS(Rescaling, x.kind, x.unit)

template <typename Archive>
void serialize(Archive& archive, Postsolve::Step& x) {
  archive(x.source_domains, x.fixed, x.source_variables, x.value_starts, x.source_values,
          x.eliminations);
  if (dynamic_cast<ReaderOfVersion1*>(&archive) == nullptr) {
    archive(x.forest.nodes, x.forest.best_values);
  }
}

/// As a vector of doubles.
inline void save(Writer& archive, const Potential& scores) {
  archive(cereal::make_size_tag(static_cast<cereal::size_type>(scores.size())),
          cereal::binary_data(scores.data(), scores.size() * sizeof(double)));
}

inline void load(Reader& archive, Potential& scores) {
  cereal::size_type size = 0;
  archive(cereal::make_size_tag(size));
  scores = Potential(size, 0);
  archive(cereal::binary_data(scores.edit().data(), size * sizeof(double)));
}

inline void save(Writer& archive, const Postsolve& postsolve) {
  archive(postsolve.steps());
}

inline void load(Reader& archive, Postsolve& postsolve) {
  Postsolve::Steps steps;
  archive(steps);
  postsolve = Postsolve(std::move(steps));
}

inline void save(Writer& archive, const HeuristicPlan& plan) {
  const TableSet& tables = *plan.tables;
  archive(plan.tree.parents(), plan.pass, tables.domains(), tables.constant(), tables.quantum(),
          tables.scopes());
  for (int table = 0; table < tables.count(); ++table) {
    archive(cereal::binary_data(tables.scores(table).data(), tables.scores(table).size_bytes()));
  }
}

inline void load(Reader& archive, HeuristicPlan& plan) {
  std::vector<int> parents;
  Problem like;
  std::vector<Scope> scopes;
  archive(parents, plan.pass, like.domains, like.constant, like.quantum, scopes);
  const auto tables = std::make_shared<TableSet>(TableSet(like), std::move(scopes));
  for (int table = 0; table < tables->count(); ++table) {
    archive(cereal::binary_data(tables->scores(table).data(), tables->scores(table).size_bytes()));
  }
  plan.tree = PseudoTree(std::move(parents));
  plan.tables = tables;
}

/// For `Subsolver::save`.
template <typename... Fields>
std::string to_bytes(const Fields&... fields) {
  std::ostringstream bytes;
  Writer{bytes}(fields...);
  return std::move(bytes).str();
}

template <typename... Fields>
void from_bytes(const std::string& saved, Fields&... fields) {
  std::istringstream bytes(saved);
  Reader{bytes}(fields...);
}

}  // namespace costshift
