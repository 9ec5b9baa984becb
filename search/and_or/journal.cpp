#include "search/and_or/journal.h"

#include <algorithm>

namespace costshift {
namespace {

bool starts_with(const Journal::Path& path, const Journal::Path& start) {
  return path.size() >= start.size() && std::equal(start.begin(), start.end(), path.begin());
}

}  // namespace

void Journal::add(const Record& record) {
  const std::lock_guard lock(mutex_);
  auto own = outcomes_.emplace(record.path, record.outcome).first;
  if (record.outcome.says_more_than(own->second)) own->second = record.outcome;
  // The values of a solved subproblem must be found again, for which its parts are needed.
  if (own->second.exact) return;
  for (auto below = ++own; below != outcomes_.end() && starts_with(below->first, record.path);) {
    below = outcomes_.erase(below);
  }
}

Journal::Recollection Journal::recall(const Path& path) const {
  const std::lock_guard lock(mutex_);
  Recollection known;
  auto next = outcomes_.lower_bound(path);
  if (next != outcomes_.end() && next->first == path) known.outcome = (next++)->second;
  known.has_records_below = next != outcomes_.end() && starts_with(next->first, path);
  return known;
}

std::vector<Journal::Record> Journal::records() const {
  const std::lock_guard lock(mutex_);
  std::vector<Record> all;
  all.reserve(outcomes_.size());
  for (const auto& [path, outcome] : outcomes_) all.push_back({path, outcome});
  return all;
}

}  // namespace costshift
