#include "engine/sums/junction_tree.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "engine/sums/exact.h"
#include "engine/sums/question.h"

namespace costshift {

struct JunctionTree::Workspace {
  explicit Workspace(const JunctionTree& tree)
      : sums(tree.buckets_, tree.tables_, {}),
        maxima(tree.buckets_, tree.tables_, {.weights = tree.zero_weights_}),
        evidence(tree.buckets_.variable_count()) {}

  WeightedMbe sums, maxima;
  /// By variable: the scores of the question, or none.
  std::vector<std::vector<double>> evidence;
  const Stop never;
};

/// A workspace that no other thread has, for as long as this lives.
class JunctionTree::Lease {
 public:
  explicit Lease(const JunctionTree& tree) : tree_(tree) {
    const std::lock_guard lock(tree.mutex_);
    if (tree.idle_.empty()) tree.idle_.push_back(std::make_unique<Workspace>(tree));
    space_ = std::move(tree.idle_.back());
    tree.idle_.pop_back();
  }
  /// Not called after an exception, which may have left the workspace in any state.
  void give_back() {
    const std::lock_guard lock(tree_.mutex_);
    tree_.idle_.push_back(std::move(space_));
  }
  Workspace& space() { return *space_; }

 private:
  const JunctionTree& tree_;
  std::unique_ptr<Workspace> space_;
};

JunctionTree::JunctionTree(const Model& model, const Arranged& arranged, MiniBuckets buckets)
    : model_(model),
      postsolve_(arranged.postsolve),
      tables_(arranged.problem),
      buckets_(std::move(buckets)),
      numbers_(model.variable_count(), -1),
      order_(buckets_.variable_count()),
      zero_weights_(buckets_.variable_count(), 0) {
  const std::vector<int> sources = postsolve_.source_variables();
  for (int variable = 0; variable < sources.size(); ++variable)
    numbers_[sources[variable]] = variable;
  std::iota(order_.rbegin(), order_.rend(), 0);
  order_ = postsolve_.restore_order(std::move(order_));
  std::erase_if(order_, [&](int variable) { return variable >= model.visible_variable_count(); });
}

JunctionTree::~JunctionTree() = default;

/// Gives the question to the pass. Returns the score of its part that no bucket can take.
double JunctionTree::enter(const Question& question, Workspace& space, WeightedMbe& pass) const {
  double constant = 0;
  for (std::vector<double>& scores : space.evidence) scores.clear();
  for (const auto& [variable, weights] : question.likelihoods) {
    if (numbers_[variable] < 0) {
      constant += std::log10(weights[0]);
      continue;
    }
    for (const double weight : weights)
      space.evidence[numbers_[variable]].push_back(std::log10(weight));
  }
  for (const auto& [variable, observed] : question.evidence) {
    if (numbers_[variable] < 0) continue;
    std::vector<double>& scores = space.evidence[numbers_[variable]];
    const double kept = scores.empty() ? 0 : scores[observed];
    scores.assign(model_.domain_sizes()[variable], kImpossible);
    scores[observed] = kept;
  }
  for (int variable = 0; variable < space.evidence.size(); ++variable) {
    const std::vector<double>& scores = space.evidence[variable];
    pass.set_evidence(variable, scores.empty() ? nullptr : scores.data());
  }
  return constant;
}

template <typename Answer>
void JunctionTree::describe_effort(Answer& answer) const {
  answer.z = answer.induced_width = buckets_.z();
  answer.order = order_;
  answer.statistics.eliminate.work = answer.statistics.eliminate.critical_path =
      buckets_.cluster_entries();
}

template <typename Backward>
SumResult JunctionTree::sum_with(const Question& question, const Backward& backward) const {
  Lease lease(*this);
  Workspace& space = lease.space();
  const double constant = enter(question, space, space.sums);
  const double log10_z = constant + space.sums.forward(space.never);
  Marginals beliefs = log10_z != kImpossible ? backward(space) : Marginals();
  lease.give_back();
  SumResult result = exact_result(log10_z, std::move(beliefs));
  keep_queried(model_, question, result);
  describe_effort(result);
  return result;
}

SumResult JunctionTree::sum(const Question& question, bool wants_marginals) const {
  return sum_with(question, [&](Workspace& space) {
    return wants_marginals ? postsolve_.restore_marginals(space.sums.backward(space.never))
                           : Marginals();
  });
}

SumResult JunctionTree::sum(const Question& question, const JointReader& reader,
                            Joints& joints) const {
  return sum_with(question, [&](Workspace& space) {
    Marginals beliefs;
    joints = reader.read(space.sums, beliefs, space.never);
    return postsolve_.restore_marginals(std::move(beliefs));
  });
}

Result JunctionTree::maximise(const Question& question) const {
  Lease lease(*this);
  Workspace& space = lease.space();
  const double constant = enter(question, space, space.maxima);
  Result result;
  result.status = Status::kInfeasible;
  if (constant + space.maxima.forward(space.never) != kImpossible) {
    Assignment assignment = postsolve_.restore(space.maxima.decode());
    double score = model_.score(assignment);
    for (const auto& [variable, weights] : question.likelihoods) {
      score += std::log10(weights[assignment[variable]]);
    }
    assignment.resize(model_.visible_variable_count());
    result.status = Status::kOptimal;
    result.upper_bound = score;
    result.solutions.push_back({score, std::move(assignment)});
  }
  lease.give_back();
  describe_effort(result);
  return result;
}

}  // namespace costshift
