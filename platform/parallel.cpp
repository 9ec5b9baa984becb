#include "platform/parallel.h"

#include <sys/mman.h>
#include <tbb/blocked_range.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <future>
#include <utility>

#include "platform/task_record.h"

namespace costshift {
namespace {

thread_local const std::atomic<int>* awaited_tasks = nullptr;

class TbbExecutor final : public Executor {
 public:
  ~TbbExecutor() noexcept override = default;

  void run_and_wait(const std::function<void()>& task) override {
    const OpenWait wait(nullptr);
    record_.join([&](Mark start) {
      tbb::this_task_arena::isolate([&] {
        group_.run_and_wait([&] { record_.run({&start, 1}, task); });
      });
    });
  }

  void spawn(std::function<void()> task) override {
    group_.run([this, origin = mark(), body = std::move(task)] {
      record_.run({&origin, 1}, body);
    });
  }

 private:
  ForkJoin record_;
  tbb::task_group_context context_{tbb::task_group_context::isolated};
  tbb::task_group group_{context_};
};

}  // namespace

OpenWait::OpenWait(const std::atomic<int>* tasks_left)
    : outer_(std::exchange(awaited_tasks, tasks_left)) {}

OpenWait::~OpenWait() {
  awaited_tasks = outer_;
}

bool OpenWait::is_over() {
  return awaited_tasks != nullptr && awaited_tasks->load(std::memory_order_relaxed) <= 0;
}

int concurrency() {
  return tbb::this_task_arena::max_concurrency();
}

void parallel_ranges(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  constexpr std::size_t kRangesPerThread = 8;
  if (count <= grain || concurrency() == 1) return body(0, count);
  using Range = tbb::blocked_range<std::size_t>;
  const Range all(0, count,
                  std::max({grain, count / (kRangesPerThread * concurrency()), std::size_t{1}}));
  ForkJoin record;
  record.join([&](Mark start) {
    const auto run = [&](const Range& range) {
      const auto task = [&] { body(range.begin(), range.end()); };
      record.run({&start, 1}, std::cref(task));
    };
    tbb::this_task_arena::isolate([&] {
      tbb::task_group_context context(tbb::task_group_context::isolated);
      tbb::parallel_for(all, run, tbb::simple_partitioner(), context);
    });
  });
}

void parallel_for(int count, const std::function<void(int)>& body, std::size_t grain) {
  if (count == 1 && grain == 1) keep_pace();  // as the tasks of a longer loop would
  parallel_ranges(count, grain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) body(static_cast<int>(index));
  });
}

void parallel_for_on(int threads, int count, const std::function<void(int)>& body) {
  if (threads >= concurrency()) return parallel_for(count, body);
  std::atomic<int> next = 0;
  const auto take_turns = [&] {
    try {
      for (int index = next++; index < count; index = next++) body(index);
    } catch (...) {
      next = count;
      throw;
    }
  };
  if (threads <= 1) return take_turns();

  // TBB cannot give a task to a chosen thread, but a worker keeps its slot in an arena. So there is
  // a task for every worker, and one in a high slot sleeps, lest it use up the tasks of the others.
  std::promise<void> done;
  const std::shared_future<void> until_done = done.get_future();
  const int own_slot = tbb::this_task_arena::current_thread_index();
  const int low_slots = own_slot < threads ? threads : threads - 1;
  const auto help = [&] {
    if (tbb::this_task_arena::current_thread_index() < low_slots) return take_turns();
    ForkJoin().join([&](Mark) { until_done.wait(); });  // a recorded run keeps no pace with it
  };
  TbbExecutor executor;
  executor.run_and_wait([&] {
    // Dropping a promise wakes those who wait for it, after an exception too.
    const std::promise<void> wakes_at_end = std::move(done);
    for (int worker = 1; worker < concurrency(); ++worker) executor.spawn(help);
    take_turns();
  });
}

void parallel_invoke(std::initializer_list<std::function<void()>> bodies) {
  parallel_for(static_cast<int>(bodies.size()), [&](int index) { bodies.begin()[index](); });
}

void fetch_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t kPiece = 1 << 21;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(block) % kPiece;
  if (bytes < lead + 2 * kPiece) return;
  parallel_for(static_cast<int>((bytes - lead) / kPiece), [&](int piece) {
    // An old kernel refuses, and then supplies each page when it is first used.
    madvise(static_cast<char*>(block) + lead + piece * kPiece, kPiece, MADV_POPULATE_WRITE);
  });
#endif
}

void run_concurrently(int count, const std::function<void(int)>& body) {
  if (concurrency() == 1) return parallel_for(count, body);
  ForkJoin record;
  tbb::task_group_context context(tbb::task_group_context::isolated);
  tbb::task_group group(context);
  std::atomic<int> left = count;
  const OpenWait wait(&left);
  record.join([&](Mark start) {
    const auto run = [&](int index) {
      record.run({&start, 1}, [&] { body(index); });
      --left;
    };
    for (int index = 1; index < count; ++index) group.run([=] { run(index); });
    group.run_and_wait([&] { run(0); });
  });
}

std::unique_ptr<Executor> make_tbb_executor() {
  return std::make_unique<TbbExecutor>();
}

}  // namespace costshift
