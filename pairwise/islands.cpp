#include "pairwise/islands.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "pairwise/components.h"
#include "platform/parallel.h"

namespace costshift {

/// The shifted tables of one island, as a model over the values that could improve on the current
/// ones.
class Islands::Island {
 public:
  Island(const Islands& owner, std::span<const int> variables, Assignment& current)
      : owner_(owner), energy_(owner.energy_), current_(current) {
    owner.trws_.visit_shifts(variables, [&](int variable, const Trws::Shifts& shifts) {
      place_.emplace(variable, members_.size());
      Member& member = members_.emplace_back();
      member.variable = variable;
      shifted_costs(energy_, variable, shifts, member.costs);
      member.edges = shifts.edges;
      member.shifts.assign(shifts.rows.begin(), shifts.rows.end());
    });
    for (int place = 0; place < members_.size(); ++place) {
      const Member& member = members_[place];
      slack_ += member.costs[current[member.variable]];
      for (int row = 0; row < member.edges.size(); ++row) {
        const PairGraph::Edge& edge = owner.graph_.edges()[member.edges[row]];
        const auto other = place_.find(edge.second);
        if (edge.first != member.variable || other == place_.end()) continue;
        const std::span<const int> theirs = members_[other->second].edges;
        const int their_row = std::ranges::find(theirs, member.edges[row]) - theirs.begin();
        slack_ += cost(links_.emplace_back(Link{&edge, place, row, other->second, their_row}),
                       current[edge.first], current[edge.second]);
      }
    }
  }

  Outcome solve(double most_entries, double nodes, bool is_alone) {
    if (slack_ == 0) return {};
    const double cutoff = choose_values(most_entries);
    // The solver needs all sums to be exact.
    const double unit =
        std::ldexp(1.0, std::max(0, std::ilogb(slack_ * (members_.size() + links_.size())) - 48));
    const Result result = owner_.solver_(model_in(unit), nodes, is_alone);
    const bool is_best_already = result.status == Status::kInfeasible;
    const double bound =
        unit * (is_best_already ? std::floor(slack_ / unit) : -result.upper_bound.value_or(0));
    Outcome outcome{.bound = std::min(bound, cutoff),
                    .work = owner_.tuning_.islands_entry_work * entries() +
                            owner_.tuning_.islands_node_work * result.nodes,
                    .needs_nodes = result.stop_reason == StopReason::kNodeLimit,
                    .needs_values = bound > cutoff};
    if (!result.solutions.empty()) outcome.in_conflict = take(result.solutions.front().assignment);
    return outcome;
  }

 private:
  struct Member {
    int variable = 0;
    std::vector<double> costs;
    std::span<const int> edges;
    std::vector<double> shifts;
    std::vector<int> values;

    double shift(int row, int value) const { return shifts[row * costs.size() + value]; }
  };
  /// An edge within the island: the places of its ends, and its row among the shifts of each.
  struct Link {
    const PairGraph::Edge* edge;
    int first, first_row, second, second_row;
  };

  double cost(const Link& link, int first, int second) const {
    return energy_.pair(*link.edge)(first, second) -
           members_[link.first].shift(link.first_row, first) -
           members_[link.second].shift(link.second_row, second);
  }

  /// Keeps the values that cost less than some cutoff, and returns that. No cost is negative, so an
  /// assignment that takes another value costs at least as much.
  double choose_values(double most_entries) {
    for (double cutoff = slack_;; cutoff = std::floor(cutoff * 0.75)) {
      for (Member& member : members_) {
        member.values.clear();
        for (int value = 0; value < member.costs.size(); ++value) {
          if (member.costs[value] < cutoff || value == current_[member.variable])
            member.values.push_back(value);
        }
      }
      if (entries() <= most_entries || cutoff == 0) return cutoff;
    }
  }

  double entries() const {
    double count = 0;
    for (const Link& link : links_) {
      count += 1.0 * members_[link.first].values.size() * members_[link.second].values.size();
    }
    return count;
  }

  /// It allows only what has less slack than the current values.
  Model model_in(double unit) const {
    Model model(CostScale{.forbidden_score = -std::floor(slack_ / unit)});
    const auto score_of = [&](double cost) {
      return cost < slack_ ? -std::floor(cost / unit) : kImpossible;
    };
    std::vector<double> scores;
    for (const Member& member : members_) {
      scores.clear();
      for (const int value : member.values) scores.push_back(score_of(member.costs[value]));
      model.add_scores({model.add_variable(static_cast<int>(scores.size()))}, scores);
    }
    for (const Link& link : links_) {
      scores.clear();
      for (const int first : members_[link.first].values) {
        for (const int second : members_[link.second].values)
          scores.push_back(score_of(cost(link, first, second)));
      }
      model.add_scores({link.first, link.second}, scores);
    }
    return model;
  }

  /// Takes the values unless they raise the energy. Returns the neighbours whose edges gain slack.
  std::vector<int> take(const Assignment& chosen) {
    const auto value_at = [&](int place) { return members_[place].values[chosen[place]]; };
    std::vector<int> in_conflict;
    double change = -slack_;
    for (const Link& link : links_)
      change += cost(link, value_at(link.first), value_at(link.second));
    for (int place = 0; place < members_.size(); ++place) {
      const Member& member = members_[place];
      change += member.costs[value_at(place)];
      for (int row = 0; row < member.edges.size(); ++row) {
        const PairGraph::Edge& edge = owner_.graph_.edges()[member.edges[row]];
        const int other = edge.other(member.variable);
        if (place_.contains(other)) continue;
        const auto cost_of = [&](int value) {
          return energy_.cost(edge, member.variable, value, current_[other]) -
                 member.shift(row, value);
        };
        const double rise = cost_of(value_at(place)) - cost_of(current_[member.variable]);
        change += rise;
        if (rise > 0) in_conflict.push_back(other);
      }
    }
    if (change > 0) return in_conflict;
    for (int place = 0; place < members_.size(); ++place)
      current_[members_[place].variable] = value_at(place);
    return in_conflict;
  }

  const Islands& owner_;
  const Energy& energy_;
  Assignment& current_;
  std::unordered_map<int, int> place_;
  std::vector<Member> members_;
  std::vector<Link> links_;
  /// Of the current values.
  double slack_ = 0;
};

Islands::End Islands::close(std::vector<char> is_marked, Assignment& current, double work,
                            double most_entries) const {
  const double most_work = tuning_.islands_largest_share * work;
  const bool is_memory_short = most_entries < most_work / tuning_.islands_entry_work;
  most_entries = std::min(most_entries, most_work / tuning_.islands_entry_work);
  End end;
  // What an island has proved is noted at one of its variables. It still holds once islands merge.
  std::vector<double> proved(current.size());
  std::vector<char> is_new = is_marked;
  for (int rings = 1;; ++rings) {
    std::vector<std::vector<int>> islands = components_of(graph_, incidence_, is_marked);
    if (!islands.empty()) end.largest = islands.front().size();
    std::erase_if(islands, [&](const std::vector<int>& island) {
      if (std::ranges::none_of(island, [&](int variable) { return is_new[variable] != 0; }))
        return true;
      // It holds the shifts of all its values, which take far less memory than an entry does.
      constexpr double kShiftsPerEntry = 50;
      double entries = tuning_.islands_fewest_entries * island.size();
      for (const int variable : island)
        entries += graph_.domain(variable) * incidence_.of(variable).size() / kShiftsPerEntry;
      const bool is_too_large = entries > most_entries;
      if (is_too_large ? !is_memory_short : work <= 0) end.is_complete = false;
      return is_too_large || work <= 0;
    });
    if (islands.empty()) break;

    std::vector<Outcome> outcomes(islands.size());
    const auto solve = [&](int index) {
      outcomes[index] =
          Island(*this, islands[index], current)
              .solve(most_entries, most_work / tuning_.islands_node_work, islands.size() == 1);
    };
    parallel_for(static_cast<int>(islands.size()), solve);
    std::ranges::fill(is_new, 0);
    for (std::size_t index = 0; index < islands.size(); ++index) {
      const Outcome& outcome = outcomes[index];
      double before = 0;
      for (const int variable : islands[index]) before += std::exchange(proved[variable], 0);
      proved[islands[index].front()] = std::max(before, outcome.bound);
      for (const int variable : outcome.in_conflict) is_new[variable] = 1;
      work -= outcome.work;
      if (outcome.needs_nodes || (outcome.needs_values && !is_memory_short))
        end.is_complete = false;
    }
    // An island that is still in conflict grows ever faster, since each try starts anew.
    for (int ring = 0; ring < rings; ++ring) mark_neighbours(graph_, is_new);
    std::ranges::transform(is_marked, is_new, is_marked.begin(), std::bit_or<char>());
  }
  for (const double bound : proved) end.gain += to_total(bound);
  return end;
}

}  // namespace costshift
