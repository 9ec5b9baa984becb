#pragma once

// Loops and tasks on the work-stealing scheduler of the calling thread's arena. A thread that waits
// for a loop runs no unrelated task meanwhile, and cancelling the caller's task group cancels none
// of this: only a Stop may leave work half done.

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstddef>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <memory>
#include <vector>

namespace costshift {

/// The threads of the calling thread's arena.
int concurrency();

/// Calls body(begin, end) on ranges that partition [0, count), each of about `grain` items or more.
void parallel_ranges(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body);

/// Calls body(index) for each index in [0, count).
void parallel_for(int count, const std::function<void(int)>& body, std::size_t grain = 1);

/// As `parallel_for`, on at most `threads` threads, for calls that need much memory. They are the
/// same threads from one loop to the next, since the allocator keeps what each thread has freed.
void parallel_for_on(int threads, int count, const std::function<void(int)>& body);

/// Calls each of a few functions.
void parallel_invoke(std::initializer_list<std::function<void()>> bodies);

/// Has the system supply the pages of a large block on all threads. That takes longer than filling
/// them, which one thread may then do.
void fetch_pages(void* block, std::size_t bytes);

/// Reserves room that is about to be filled, and fetches its pages.
template <class Item>
void parallel_reserve(std::vector<Item>& items, std::size_t count) {
  items.reserve(count);
  fetch_pages(items.data(), count * sizeof(Item));
}

/// The lists that `make(index, list)` appends to for each index in [0, count), joined in order.
template <class Item, class Make>
std::vector<Item> parallel_collect(int count, int grain, const Make& make) {
  std::vector<std::vector<Item>> pieces(count / grain + 1);
  parallel_for(static_cast<int>(pieces.size()), [&](int piece) {
    const int end = std::min(count, (piece + 1) * grain);
    for (int index = piece * grain; index < end; ++index) make(index, pieces[piece]);
  });
  std::size_t size = 0;
  for (const std::vector<Item>& piece : pieces) size += piece.size();
  std::vector<Item> items;
  parallel_reserve(items, size);
  for (std::vector<Item>& piece : pieces) std::ranges::move(piece, std::back_inserter(items));
  return items;
}

/// As `std::stable_sort`. Pieces are sorted on all threads, and then merged in pairs.
template <class Item, class Less>
void parallel_stable_sort(std::vector<Item>& items, const Less& less) {
  constexpr std::size_t kGrain = 1024;
  const auto pieces = static_cast<int>(
      std::bit_floor(std::min<std::size_t>(concurrency(), 1 + items.size() / kGrain)));
  const auto start = [&](int piece) { return items.begin() + std::ssize(items) * piece / pieces; };
  parallel_for(pieces, [&](int piece) { std::stable_sort(start(piece), start(piece + 1), less); });
  for (int width = 1; width < pieces; width *= 2) {
    parallel_for(pieces / width / 2, [&](int pair) {
      const int first = 2 * width * pair;
      std::inplace_merge(start(first), start(first + width), start(first + 2 * width), less);
    });
  }
}

/// Frees what the items own on all threads: many small blocks take as long to free as to fill.
template <class Item>
void parallel_discard(std::vector<Item> items) {
  constexpr std::size_t kGrain = 1024;
  parallel_ranges(items.size(), kGrain, [&](std::size_t begin, std::size_t end) {
    for (std::size_t index = begin; index < end; ++index) items[index] = Item();
  });
}

/// As `parallel_for`, for a few long tasks that have loops of their own. Unlike the others, a
/// thread that waits for these takes any task meanwhile, and so helps those that are not done.
void run_concurrently(int count, const std::function<void(int)>& body);

/// While it lives, the calling thread waits for so many tasks, and takes any other meanwhile.
class OpenWait {
 public:
  /// Null: it takes only tasks that it waits for.
  explicit OpenWait(const std::atomic<int>* tasks_left);
  ~OpenWait();
  OpenWait(const OpenWait&) = delete;
  OpenWait& operator=(const OpenWait&) = delete;

  /// Whether the calling thread took its task in such a wait, and that alone keeps the wait from
  /// ending. A long task should then leave its work to another thread.
  static bool is_over();

 private:
  const std::atomic<int>* const outer_;
};

/// Where tasks run. A seam: ThreadSanitizer cannot see into the system's TBB, so its tests run the
/// same searches on plain threads.
class Executor {
 public:
  virtual ~Executor() = default;
  /// Runs `task`, and returns when it and all that was spawned have ended. Passes on an exception.
  virtual void run_and_wait(const std::function<void()>& task) = 0;
  /// May be called from any task.
  virtual void spawn(std::function<void()> task) = 0;
};

std::unique_ptr<Executor> make_tbb_executor();

}  // namespace costshift
