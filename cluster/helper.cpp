#include "cluster/helper.h"

#include <algorithm>

#include "cluster/parts.h"
#include "platform/arena.h"

namespace costshift::cluster {
namespace {

constexpr double kSecondsBetweenAsking = 1e-3;
constexpr double kSecondsAsleep = 1;  // any news wakes it

/// Does one thing at a time, on all of its threads.
class Helper {
 public:
  explicit Helper(HelperContext& context) : context_(context) {}

  void serve(const Stop& run) {
    while (!run.requested()) {
      try {
        std::optional<Mailbox::Envelope> envelope = context_.mailbox.take(run);
        drop_ended_parts();
        envelope ? read(*envelope) : work();
      } catch (const Interrupted&) {
        drop_ended_parts();
      }
    }
  }

 private:
  void drop_ended_parts() {
    if (local_ && local_->has_ended()) local_.reset();
    if (and_or_ && and_or_->has_ended()) and_or_.reset();
    if (dynamic_ && dynamic_->has_ended()) dynamic_.reset();
  }

  void warn(const std::string& text) {
    if (!std::exchange(has_warned_, true))
      context_.communicator.send(kFirstRank, {kNoJob, Trouble{text}});
  }

  void take_part(Mailbox::Envelope& envelope) {
    const Part part(context_, envelope.state);
    try {
      if (auto* job = envelope.message.as<LocalSearchJob>()) local_.emplace(part, std::move(*job));
      if (const auto* job = envelope.message.as<AndOrJob>()) and_or_.emplace(part, job->plan);
      if (const auto* job = envelope.message.as<DynamicJob>()) dynamic_.emplace(part, *job);
    } catch (const MemoryLimitError& error) {
      warn(std::string("it sits out a part of the work: ") + error.what());
    }
  }

  void read(Mailbox::Envelope& envelope) {
    Message& message = envelope.message;
    const auto is_for = [&](const auto& own) { return own && own->job() == message.job; };
    if (message.is<LocalSearchJob, AndOrJob, DynamicJob>()) {
      take_part(envelope);
    } else if (auto* order = message.as<OrderJob>()) {
      order->effort.seed = Random(order->effort.seed, context_.communicator.rank()).next();
      order->effort.threads = context_.threads;
      order->effort.room = context_.memory.room();
      const OrderFound found{search_order(order->problem, order->effort, envelope.state->stop)};
      context_.communicator.send(kFirstRank, {message.job, found});
    } else if (is_for(local_)) {
      if (const auto* allowed = message.as<WorkAllowed>()) local_->allow(allowed->work);
      if (auto* found = message.as<AssignmentFound>())
        local_->hear_of(std::move(found->assignment));
    } else if (const auto* start = message.as<SearchBegins>(); start && is_for(and_or_)) {
      if (!and_or_->begin(*start)) warn("it sits out, as its heuristic is not the first rank's");
    } else if (const auto* given = message.as<LeaseGiven>(); given && is_for(dynamic_)) {
      const Stopwatch watch;
      dynamic_->work(*given);
      count_turn(-std::max(watch.seconds(), kSecondsBetweenAsking));
    }
  }

  void work() {
    const bool wants_tasks = and_or_ && and_or_->has_begun() && and_or_->is_active();
    const bool wants_leases = dynamic_ && dynamic_->is_active();
    const Stopwatch watch;
    // A task may take hours, so none starts while a lease is on its way.
    if (dynamic_ && dynamic_->is_asking()) return context_.mailbox.wait(kSecondsAsleep);
    if (and_or_ && and_or_->has_work()) {
      and_or_->work();
    } else if (wants_leases && (!wants_tasks || and_or_lead_ > 0)) {
      return dynamic_->ask();
    } else if (wants_tasks) {
      and_or_->ask();
      context_.mailbox.wait(kSecondsBetweenAsking);
    } else {
      return local_ && local_->has_work() ? local_->step() : context_.mailbox.wait(kSecondsAsleep);
    }
    count_turn(watch.seconds());
  }

  void count_turn(double and_or_seconds) {
    constexpr double kMostRemembered = 0.2;
    and_or_lead_ = std::clamp(and_or_lead_ + and_or_seconds, -kMostRemembered, kMostRemembered);
  }

  HelperContext& context_;
  std::optional<LocalSearchPart> local_;
  std::optional<AndOrPart> and_or_;
  std::optional<DynamicPart> dynamic_;
  /// Seconds that the AND/OR search has had more than the dynamic one. They take turns.
  double and_or_lead_ = 0;
  bool has_warned_ = false;
};

void serve_run(Communicator& communicator, Mailbox& mailbox, Placement placement, const RunJob& job,
               const Stop& stop) {
  Options options;
  options.threads = job.threads;
  options.memory_limit = job.memory_limit;
  placement.take_share(options);
  const int threads = usable_threads(options);
  const auto limit = static_cast<double>(usable_memory(options.memory_limit, threads));
  HelperContext context{
      communicator,        mailbox,           threads, Random(job.seed, communicator.rank()).next(),
      MemoryLedger(limit), limit / job.memory};
  run_in_arena(options, threads, [&] { Helper(context).serve(stop); });
}

}  // namespace

void serve_as_helper(Communicator& communicator, Placement placement) {
  Mailbox mailbox(communicator);
  communicator.open(mailbox);
  const Stop never;
  while (!mailbox.is_dismissed()) {
    std::optional<Mailbox::Envelope> envelope = mailbox.take(never);
    if (!envelope) mailbox.wait(kSecondsAsleep);
    const RunJob* job = envelope ? envelope->message.as<RunJob>() : nullptr;
    try {
      if (job != nullptr) serve_run(communicator, mailbox, placement, *job, envelope->state->stop);
    } catch (const std::exception&) {
      mailbox.fail(std::current_exception());
    }
  }
  communicator.close();
}

}  // namespace costshift::cluster
