#include "cluster/handlers.h"

#include <chrono>
#include <tuple>

namespace costshift::cluster {

void CutoffHandler::tick() {
  const double cutoff = incumbent_.cutoff();
  if (cutoff > std::exchange(told_, cutoff))
    communicator_.send(Communicator::kOthers, {job_, CutoffRose{cutoff}});
}

void LocalSearchHandler::receive(int, Message& message) {
  const auto* found = message.as<AssignmentFound>();
  if (found != nullptr && found->score >= incumbent_.cutoff()) {
    incumbent_.offer(found->assignment, found->score);
  }
}

void LocalSearchHandler::tick() {
  constexpr double kPausePerTelling = 20;  // an assignment may have millions of values
  const double cutoff = incumbent_.cutoff();
  if (!(cutoff > told_) || !incumbent_.has_solution() || since_telling_.seconds() < pause_) return;
  told_ = cutoff;
  since_telling_ = Stopwatch();
  communicator_.send(Communicator::kOthers, {job_, AssignmentFound{best_(), cutoff}});
  pause_ = kPausePerTelling * communicator_.size() * since_telling_.seconds();
}

void OrderHandler::receive(int, Message& message) {
  auto* found = message.as<OrderFound>();
  if (found == nullptr) return;
  const std::lock_guard lock(mutex_);
  orders_.push_back(std::move(found->order));
  arrived_.notify_one();
}

Order OrderHandler::best(Order own, int count, double seconds) {
  std::unique_lock lock(mutex_);
  arrived_.wait_for(lock, std::chrono::duration<double>(seconds),
                    [&] { return orders_.size() == count; });
  for (Order& order : orders_) {
    if (std::tie(order.log2_entries, order.height) < std::tie(own.log2_entries, own.height)) {
      own = std::move(order);
    }
  }
  return own;
}

void LeaseHandler::receive(int from, Message& message) {
  if (const auto* wanted = message.as<LeaseWanted>()) {
    requests_.push_back({from, wanted->most, Stopwatch()});
  } else if (const auto* found = message.as<AssignmentFound>()) {
    search_.take_solution(found->assignment);
  } else if (const auto* returned = message.as<LeaseReturned>()) {
    search_.take_back(returned->number, returned->left, returned->nodes);
  }
}

void LeaseHandler::tick() {
  constexpr double kSecondsToFindALease = 2e-3;
  for (; !requests_.empty(); requests_.pop_front()) {
    const Request& request = requests_.front();
    std::optional<Hbfs::Lease> lease = search_.lend(request.most, 1.0 / communicator_.size());
    if (!lease && request.age.seconds() < kSecondsToFindALease) return;
    communicator_.send(request.helper, {job_, LeaseGiven{std::move(lease)}});
  }
}

}  // namespace costshift::cluster
