#include "search/executor.h"

#include <tbb/task_group.h>

#include <utility>

namespace costshift {
namespace {

class TbbExecutor final : public Executor {
 public:
  ~TbbExecutor() noexcept override = default;
  void run_and_wait(const std::function<void()>& task) override { group_.run_and_wait(task); }
  void spawn(std::function<void()> task) override { group_.run(std::move(task)); }

 private:
  tbb::task_group group_;
};

}  // namespace

std::unique_ptr<Executor> make_tbb_executor() {
  return std::make_unique<TbbExecutor>();
}

}  // namespace costshift
