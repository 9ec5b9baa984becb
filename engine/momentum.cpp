#include "engine/momentum.h"

namespace costshift {

Momentum::Momentum(TableSet& tables) : tables_(tables) {
  stepped_.reserve(tables.entries());
  for (int table = 0; table < tables.count(); ++table) {
    stepped_.insert(stepped_.end(), tables.scores(table).begin(), tables.scores(table).end());
  }
  extrapolated_ = stepped_;
}

void Momentum::extrapolate() {
  const auto for_each_possible_entry = [&](auto visit) {
    std::size_t at = 0;
    for (int table = 0; table < tables_.count(); ++table) {
      for (double& score : tables_.scores(table)) {
        if (score != kImpossible) visit(score, stepped_[at], extrapolated_[at]);
        ++at;
      }
    }
  };
  double agreement = 0;
  for_each_possible_entry([&](double score, double stepped, double extrapolated) {
    agreement += (score - extrapolated) * (score - stepped);
  });
  for_each_possible_entry([&](double& score, double& stepped, double& extrapolated) {
    const double move = score - stepped;
    stepped = score;
    extrapolated = score += agreement > 0 ? move : 0;
  });
}

}  // namespace costshift
