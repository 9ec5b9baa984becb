#include "cluster/first_rank.h"

#include <fmt/core.h>

#include "cluster/handlers.h"
#include "cluster/remote_stealing.h"
#include "solver/run.h"

namespace costshift::cluster {

class FirstRank::OpenJob final : public Participation {
 public:
  explicit OpenJob(FirstRank& first, std::function<void()> on_end = {})
      : communicator_(first.communicator_), job_(++first.last_job_), on_end_(std::move(on_end)) {}

  // If the helpers cannot be told, they must not go on: better that the job dies.
  ~OpenJob() override {  // NOLINT(bugprone-exception-escape)
    if (on_end_) on_end_();
    communicator_.detach(job_);
    tell(JobEnds{});
  }

  Job job() const { return job_; }
  void set_active(bool is_active) override { tell(ShiftChanges{is_active}); }
  void tell(decltype(Message::body) body) {
    communicator_.stream(Communicator::kOthers, {job_, std::move(body)});
  }

  /// The handler is there before any helper can answer `opening`, but says nothing ahead of it.
  void open(decltype(Message::body) opening, std::unique_ptr<Handler> handler, bool speaks_first) {
    handler_ = std::move(handler);
    if (!speaks_first) communicator_.attach(job_, *handler_);
    tell(std::move(opening));
    if (speaks_first) communicator_.attach(job_, *handler_);
  }

 private:
  Communicator& communicator_;
  const Job job_;
  const std::function<void()> on_end_;
  std::unique_ptr<Handler> handler_;
};

FirstRank::FirstRank(Communicator& communicator, Placement placement, Listeners listeners)
    : communicator_(communicator), placement_(placement), listeners_(std::move(listeners)) {
  communicator.open(*this);
}

FirstRank::~FirstRank() {
  communicator_.close();
}

void FirstRank::take_share(Options& options) {
  asked_ = {options.threads, options.memory_limit};
  placement_.take_share(options);
}

HelperRanks::Joined FirstRank::join(Run& run) {
  auto job = std::make_unique<OpenJob>(*this, [this] {
    and_or_job_.reset();
    const std::lock_guard lock(mutex_);
    run_ = nullptr;
  });
  {
    const std::lock_guard lock(mutex_);
    run_ = &run;
    failure_ = nullptr;
  }
  job->open(RunJob{asked_.threads, asked_.memory_limit, run.options().seed, run.memory().limit()},
            std::make_unique<CutoffHandler>(communicator_, job->job(), run.incumbent()), true);
  return job;
}

void FirstRank::throw_failure() const {
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

HelperRanks::Joined FirstRank::join_local_search(const Problem& problem, int workers,
                                                 IncumbentView incumbent,
                                                 std::function<Assignment()> best) {
  auto job = std::make_unique<OpenJob>(*this);
  local_search_job_ = job->job();
  job->open(LocalSearchJob{problem, workers},
            std::make_unique<LocalSearchHandler>(communicator_, job->job(), std::move(incumbent),
                                                 std::move(best)),
            true);
  return job;
}

void FirstRank::improve(double work) {
  communicator_.send(Communicator::kOthers, {local_search_job_, WorkAllowed{work}});
}

Order FirstRank::search_order(const Problem& problem, const OrderEffort& effort, const Stop& stop) {
  // Helpers start later, so they try less, and one that is late is not waited for long.
  constexpr double kHelpersShareOfTrials = 0.75;
  constexpr double kShareToWait = 0.2;
  OrderJob opening{{problem.domains, {}}, effort};
  opening.effort.trials = static_cast<int>(kHelpersShareOfTrials * effort.trials);
  if (opening.effort.trials == 0) return costshift::search_order(problem, effort, stop);
  for (const Table& table : problem.tables) opening.problem.tables.push_back({table.scope, {}});

  auto handler = std::make_unique<OrderHandler>();
  OrderHandler& orders = *handler;
  OpenJob job(*this);
  job.open(std::move(opening), std::move(handler), false);
  const Stopwatch watch;
  Order own = costshift::search_order(problem, effort, stop);
  return orders.best(std::move(own), size() - 1,
                     stop.requested() ? 0 : kShareToWait * watch.seconds());
}

void FirstRank::announce(const HeuristicPlan& plan) {
  and_or_job_.reset();
  and_or_job_ = std::make_unique<OpenJob>(*this);
  and_or_job_->tell(AndOrJob{plan});
}

HelperRanks::Joined FirstRank::join(Aobb& search, std::uint64_t checksum, const Knowledge& known) {
  std::unique_ptr<OpenJob> job = std::move(and_or_job_);
  if (!job) return nullptr;
  const SearchSettings& settings = search.team().settings();
  job->open(
      SearchBegins{checksum, settings.poll_interval, settings.memory, settings.cache_bytes, known},
      std::make_unique<RemoteStealing>(communicator_, job->job(), search.team()), false);
  return job;
}

HelperRanks::Joined FirstRank::join(Hbfs& search, const Problem& problem,
                                    const HbfsSettings& settings) {
  auto job = std::make_unique<OpenJob>(*this);
  job->open(DynamicJob{problem, settings.has_costs, settings.memory},
            std::make_unique<LeaseHandler>(communicator_, job->job(), search), false);
  return job;
}

void FirstRank::receive(int from, Message& message) {
  RemoteStealing::decline(communicator_, from, message);
  if (message.is<StopWanted>() && listeners_.on_stop_wanted) listeners_.on_stop_wanted();
  const auto* trouble = message.as<Trouble>();
  if (trouble == nullptr) return;
  const std::string text = fmt::format("rank {}: {}", from, trouble->text);
  if (trouble->is_fatal) throw Error(text);
  if (listeners_.on_warning) listeners_.on_warning(text);
}

void FirstRank::fail(std::exception_ptr error) {
  const std::lock_guard lock(mutex_);
  if (!failure_) failure_ = std::move(error);
  if (run_ != nullptr) run_->watchdog().request_stop(StopReason::kInterrupted);
}

}  // namespace costshift::cluster
