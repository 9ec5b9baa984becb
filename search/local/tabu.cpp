#include "search/local/tabu.h"

namespace costshift {

void Tabu::start(const Gains& gains, const Assignment& values, int tenure) {
  free_from_.assign(gains.value_count(), 0);
  moves_ = 0;
  tenure_ = tenure;
  below_best_ = 0;
  best_ = values;
}

std::int64_t Tabu::step(Gains& gains, Assignment& values, Random& random) {
  const int size = gains.landscape().size();
  int chosen = -1;
  int chosen_value = 0;
  double most = kImpossible;
  const auto consider = [&](int variable, int value, double gain) {
    if (gain <= most) return;
    if (free_from_[gains.first_value(variable) + value] > moves_ && gain <= below_best_) return;
    most = gain;
    chosen = variable;
    chosen_value = value;
  };
  // Where the scan starts decides ties.
  for (int left = size, variable = random.below(size); left > 0; --left) {
    const double* scores = gains.scores(variable);
    const int own = values[variable];
    const int domain = gains.landscape().domain(variable);
    if (domain == 2) consider(variable, 1 - own, scores[1 - own] - scores[own]);
    for (int value = 0; domain > 2 && value < domain; ++value) {
      if (value != own) consider(variable, value, scores[value] - scores[own]);
    }
    if (++variable == size) variable = 0;
  }
  ++moves_;
  const std::int64_t work = 20 + size + static_cast<std::int64_t>(gains.value_count());
  if (chosen < 0) return work;
  free_from_[gains.first_value(chosen) + values[chosen]] = moves_ + 1 + random.below(tenure_);
  const std::int64_t moving = gains.move(chosen, chosen_value, values);
  if ((below_best_ -= most) < 0) {
    below_best_ = 0;
    best_ = values;
  }
  return work + moving;
}

}  // namespace costshift
