#include "cluster/mailbox.h"

#include <chrono>

#include "cluster/remote_stealing.h"

namespace costshift::cluster {

std::optional<Mailbox::Envelope> Mailbox::take(const Stop& stop) {
  const std::lock_guard lock(mutex_);
  while (!letters_.empty() && !stop.requested()) {
    Envelope envelope = std::move(letters_.front());
    letters_.pop_front();
    if (!envelope.state->stop.requested()) return envelope;
  }
  return std::nullopt;
}

void Mailbox::wait(double seconds) {
  std::unique_lock lock(mutex_);
  woken_.wait_for(lock, std::chrono::duration<double>(seconds), [this] { return is_woken_; });
  is_woken_ = false;
}

void Mailbox::wake() {
  const std::lock_guard lock(mutex_);
  is_woken_ = true;
  woken_.notify_one();
}

void Mailbox::receive(int from, Message& message) {
  RemoteStealing::decline(communicator_, from, message);
  if (message.is<StealRequest, Gossip>()) return;
  if (message.is<RunJob>()) cutoff_ = kImpossible;
  if (const auto* risen = message.as<CutoffRose>()) {
    cutoff_ = risen->cutoff;
    return;
  }

  const std::lock_guard lock(mutex_);
  if (message.is<RunJob, LocalSearchJob, OrderJob, AndOrJob, DynamicJob>()) {
    (open_jobs_[message.job] = std::make_shared<JobState>())->job = message.job;
  }
  const auto open = open_jobs_.find(message.job);
  if (open == open_jobs_.end()) return;
  if (const auto* shift = message.as<ShiftChanges>()) {
    open->second->is_active = shift->is_active;
  } else if (message.is<JobEnds>()) {
    open->second->stop.request();
    std::erase_if(letters_,
                  [&](const Envelope& envelope) { return envelope.state == open->second; });
    open_jobs_.erase(open);
  } else {
    // Only the last incumbent is of interest.
    if (message.is<AssignmentFound>()) {
      std::erase_if(letters_, [](const Envelope& envelope) {
        return envelope.message.is<AssignmentFound>();
      });
    }
    letters_.push_back({std::move(message), open->second});
  }
  is_woken_ = true;
  woken_.notify_one();
}

void Mailbox::fail(std::exception_ptr error) {
  std::string text;
  try {
    std::rethrow_exception(std::move(error));
  } catch (const std::bad_alloc&) {
    text = "the system ran out of memory; try a lower --memory-limit";
  } catch (const std::exception& cause) {
    text = cause.what();
  }
  communicator_.send(kFirstRank, {kNoJob, Trouble{text, true}});
}

void Mailbox::dismiss() {
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [job, state] : open_jobs_) state->stop.request();
    is_dismissed_ = true;
  }
  wake();
}

}  // namespace costshift::cluster
