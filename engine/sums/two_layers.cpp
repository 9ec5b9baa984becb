#include "engine/sums/two_layers.h"

#include <algorithm>
#include <climits>
#include <numeric>
#include <utility>

#include "platform/parallel.h"

namespace costshift {
namespace {

/// A disease with no more links than this is light: it is cheaper to reweigh than to add again.
constexpr std::size_t kMostLightLinks = 7;

double total_of(std::span<const double> scores) {
  return std::accumulate(scores.begin(), scores.end(), kImpossible, log_sum);
}

}  // namespace

std::optional<TwoLayers> TwoLayers::of(const Model& model, const Question& question,
                                       const std::vector<bool>& wanted) {
  if (model.noisy_nodes().empty() || !model.constraints().empty()) return std::nullopt;
  constexpr int kFinding = -1;
  std::vector<int> disease_of(model.visible_variable_count());
  disease_of.resize(model.variable_count(), kFinding);
  std::vector<bool> is_noisy(model.factor_count());
  // A hidden variable that only a noisy node's factor reads adds nothing to the sum.
  for (const int definition : model.definitions()) {
    if (std::ranges::any_of(model.potential(definition),
                            [](double score) { return score != 0 && score != kImpossible; }))
      return std::nullopt;
    is_noisy[definition] = true;
  }
  for (const NoisyNode& node : model.noisy_nodes()) {
    if (std::exchange(disease_of[node.child], kFinding) == kFinding ||
        model.domain_sizes()[node.child] != 2 || question.likelihoods.contains(node.child))
      return std::nullopt;
    if (node.factor) is_noisy[*node.factor] = true;
  }

  // The weights are scores until all factors are in.
  TwoLayers network;
  network.wanted_ = wanted;
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    if (disease_of[variable] == kFinding) continue;
    disease_of[variable] = static_cast<int>(network.diseases_.size());
    std::vector<double> scores(model.domain_sizes()[variable]);
    const auto observed = question.evidence.find(variable);
    const auto likelihood = question.likelihoods.find(variable);
    for (int state = 0; state < std::ssize(scores); ++state) {
      if (likelihood != question.likelihoods.end())
        scores[state] = std::log10(likelihood->second[state]);
      if (observed != question.evidence.end() && observed->second != state)
        scores[state] = kImpossible;
    }
    network.diseases_.push_back({variable, std::move(scores)});
  }
  for (int index = 0; index < model.factor_count(); ++index) {
    if (is_noisy[index]) continue;
    if (model.scope(index).size() != 1 || disease_of[model.scope(index)[0]] == kFinding ||
        !model.natural_logarithms(index).empty())
      return std::nullopt;
    std::vector<double>& scores = network.diseases_[disease_of[model.scope(index)[0]]].weights;
    std::ranges::transform(scores, model.potential(index), scores.begin(), std::plus());
  }
  for (const NoisyNode& node : model.noisy_nodes()) {
    if (std::ranges::any_of(node.parents, [&](int one) { return disease_of[one] == kFinding; }))
      return std::nullopt;
    network.add_finding(node, question.evidence, disease_of);
  }
  // Larger scores are for the methods that guard their precision.
  constexpr double kLargestScore = 1e4;
  for (Disease& disease : network.diseases_) {
    const double total = total_of(disease.weights);
    if (!(std::abs(total) < kLargestScore)) return std::nullopt;
    network.constant_ += total;
    to_probabilities(disease.weights);
  }
  return network;
}

void TwoLayers::add_finding(const NoisyNode& node, const Evidence& evidence,
                            std::span<const int> disease_of) {
  const int absent = node.lowest_wins ? 1 : 0;
  const auto observed = evidence.find(node.child);
  const bool is_absent = observed != evidence.end() && observed->second == absent;
  const bool is_present = observed != evidence.end() && !is_absent;
  std::span<const double> rows = node.draws;
  // A row that does not sum to 1 leaves its sum with the state that draws it.
  const auto next_draw = [&](double& score) {
    std::array chances = {rows[absent], rows[1 - absent]};
    rows = rows.subspan(2);
    score += is_absent ? chances[0] : total_of(chances);
    return to_probabilities(chances) ? Draw{chances[0], chances[1]} : Draw();
  };
  std::vector<Influence> links;
  for (const int parent : node.parents) {
    Influence& link = links.emplace_back(Influence{disease_of[parent], {}});
    for (double& score : diseases_[link.other].weights) link.draws.push_back(next_draw(score));
  }
  const Draw leak = next_draw(constant_);
  if (is_present) {
    for (Influence& link : links) {
      diseases_[link.other].links.push_back(
          {static_cast<int>(leaks_.size()), std::move(link.draws)});
    }
    leaks_.push_back(leak);
  }
  if (observed != evidence.end()) {
    observed_findings_.insert(*observed);
  } else if (wanted_[node.child]) {
    unobserved_.push_back({node.child, absent, leak, std::move(links)});
  }
}

double TwoLayers::work() const {
  constexpr double kOfUnobserved = 10;
  double light = 1, heavy = 0, questions = 1.0 * unobserved_.size();
  for (const Disease& disease : diseases_) {
    const double own = (disease.weights.size() - 1.0) * (disease.links.size() + 3.0);
    if (disease.links.size() > 1) (disease.links.size() > kMostLightLinks ? heavy : light) += own;
    if (wanted_[disease.variable] && !disease.links.empty()) questions += disease.weights.size();
  }
  return std::exp2(leaks_.size()) *
         (light + (1 + 2 * questions) * heavy + kOfUnobserved * unobserved_.size());
}

double TwoLayers::bytes(int threads) const {
  const bool wants_any = std::ranges::count(wanted_, true) > 0;
  return std::exp2(leaks_.size()) * sizeof(double) * (4 + (wants_any ? 5 * threads : 0));
}

std::span<const double> TwoLayers::weights_of(int disease, std::span<const Change> changes) const {
  const auto change = std::ranges::find(changes, disease, &Change::disease);
  return change != changes.end() ? change->weights : diseases_[disease].weights;
}

/// Those with one link or none only change the leaks.
Subsets TwoLayers::sum_light_diseases(std::span<const Change> changes, double& factor,
                                      const Stop& stop) const {
  std::vector<Draw> leaks = leaks_;
  for (int disease = 0; disease < std::ssize(diseases_); ++disease) {
    const std::vector<Influence>& links = diseases_[disease].links;
    if (links.size() > 1) continue;
    const std::span<const double> weights = weights_of(disease, changes);
    Draw mean{0, 0};
    for (std::size_t state = 0; state < weights.size(); ++state) {
      const Draw draw = links.empty() ? Draw() : links[0].draws[state];
      mean = {mean.miss + weights[state] * draw.miss, mean.hit + weights[state] * draw.hit};
    }
    if (links.empty()) {
      factor *= mean.miss;
      continue;
    }
    Draw& leak = leaks[links[0].other];
    leak = {leak.miss * mean.miss, leak.hit * (mean.miss + mean.hit) + leak.miss * mean.hit};
  }
  Subsets subsets(leaks);
  for (int disease = 0; disease < std::ssize(diseases_); ++disease) {
    const std::vector<Influence>& links = diseases_[disease].links;
    if (links.size() < 2 || links.size() > kMostLightLinks) continue;
    stop.throw_if_requested();
    subsets.add(links, weights_of(disease, changes));
  }
  return subsets;
}

/// Reweighs the light diseases that change, unless the `light` table has them so already, and adds
/// the heavy ones. A finding leaves the table with the last disease that has a link to it.
double TwoLayers::finish(const Subsets& light, std::span<const Change> changes, Reweighing how,
                         const Stop& stop) const {
  std::vector<int> steps;
  std::vector<int> needed(leaks_.size());
  for (int disease = 0; disease < std::ssize(diseases_); ++disease) {
    const bool has_changed =
        weights_of(disease, changes).data() != diseases_[disease].weights.data();
    if (diseases_[disease].links.size() <= kMostLightLinks &&
        (how == Reweighing::kNone || !has_changed))
      continue;
    steps.push_back(disease);
    for (const Influence& link : diseases_[disease].links) ++needed[link.other];
  }
  const auto soonest_to_shrink = [&](int disease) {
    int least = INT_MAX;
    for (const Influence& link : diseases_[disease].links)
      least = std::min(least, needed[link.other]);
    return std::pair(least, diseases_[disease].links.size());
  };
  Subsets subsets = light.restricted_to(needed);
  while (!steps.empty()) {
    stop.throw_if_requested();
    const auto next = std::ranges::min_element(steps, {}, soonest_to_shrink);
    const Disease& disease = diseases_[*next];
    if (disease.links.size() > kMostLightLinks) {
      subsets.add(disease.links, weights_of(*next, changes));
    } else {
      subsets.reweigh(disease.links, disease.weights, weights_of(*next, changes),
                      how == Reweighing::kMagnitudes);
    }
    steps.erase(next);
    bool shrinks = false;
    for (const Influence& link : disease.links) shrinks |= --needed[link.other] == 0;
    if (shrinks) subsets = subsets.restricted_to(needed);
  }
  return subsets.of_all();
}

double TwoLayers::share_with(std::span<const Change> changes, const Subsets& light, double z,
                             const Stop& stop) const {
  constexpr double kMostCancellation = 1e4;
  if (finish(light, changes, Reweighing::kMagnitudes, stop) <= kMostCancellation * z) {
    return std::clamp(finish(light, changes, Reweighing::kSigned, stop) / z, 0.0, 1.0);
  }
  double factor = 1;
  const Subsets afresh = sum_light_diseases(changes, factor, stop);
  return std::min(1.0, factor * finish(afresh, changes, Reweighing::kNone, stop) / z);
}

Marginals TwoLayers::marginals(const Subsets& light, double z, int threads,
                               const Stop& stop) const {
  Marginals marginals(wanted_.size());
  for (const auto& [variable, state] : observed_findings_) {
    marginals[variable] = {1.0 - state, 1.0 * state};
  }
  parallel_for_on(threads, static_cast<int>(diseases_.size()), [&](int index) {
    const Disease& disease = diseases_[index];
    if (!wanted_[disease.variable]) return;
    std::vector<double>& chances = marginals[disease.variable] = disease.weights;
    if (disease.links.empty()) return;
    for (std::size_t state = 0; state < chances.size(); ++state) {
      Change only{index, std::vector<double>(chances.size())};
      only.weights[state] = disease.weights[state];
      if (chances[state] > 0) chances[state] = share_with({&only, 1}, light, z, stop);
    }
    const double total = std::accumulate(chances.begin(), chances.end(), 0.0);
    for (double& chance : chances) chance /= total;
  });
  parallel_for_on(threads, static_cast<int>(unobserved_.size()), [&](int index) {
    const Unobserved& finding = unobserved_[index];
    std::vector<Change> changes;
    for (const Influence& link : finding.links) {
      changes.push_back({link.other, diseases_[link.other].weights});
      for (std::size_t state = 0; state < link.draws.size(); ++state) {
        changes.back().weights[state] *= link.draws[state].miss;
      }
    }
    const double absent = finding.leak.miss * share_with(changes, light, z, stop);
    marginals[finding.variable].assign(2, 1 - absent);
    marginals[finding.variable][finding.absent_state] = absent;
  });
  return marginals;
}

std::optional<Sum> TwoLayers::sum(int threads, const Stop& stop) const {
  // Far enough above the least double that nothing which underflows can matter.
  constexpr double kLeastSum = 1e-200;
  double one = 1;
  const Subsets light = sum_light_diseases({}, one, stop);
  const double z = finish(light, {}, Reweighing::kNone, stop);
  if (z < kLeastSum || constant_ == kImpossible) return std::nullopt;
  const bool wants_any = std::ranges::count(wanted_, true) > 0;
  return Sum{constant_ + std::log10(z),
             wants_any ? marginals(light, z, threads, stop) : Marginals()};
}

}  // namespace costshift
