#include "cluster/mpi/mpi_link.h"

#include <mpi.h>
#include <sched.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <cstdlib>
#include <deque>
#include <map>
#include <thread>
#include <vector>

#include "costshift/solve.h"

// A failed MPI call ends the job with MPI's own message, which is its default.
namespace costshift::cluster {
namespace {

bool is_done(MPI_Request& request) {
  int done = 0;
  MPI_Test(&request, &done, MPI_STATUS_IGNORE);
  return done != 0;
}

class MpiLink final : public Link {
 public:
  MpiLink() {
    // With more ranks than cores, each empty look would otherwise give up the rest of its turn.
    setenv("OMPI_MCA_mpi_yield_when_idle", "0", 0);
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
    if (provided < MPI_THREAD_FUNNELED) throw Error("this MPI does not allow threads");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }
  ~MpiLink() override { MPI_Finalize(); }
  MpiLink(const MpiLink&) = delete;
  MpiLink& operator=(const MpiLink&) = delete;

  int rank() const override { return rank_; }
  int size() const override { return size_; }
  std::size_t bytes_under_way() const override { return bytes_under_way_; }

  void send(int to, std::shared_ptr<const std::string> bytes) override {
    bytes_under_way_ += bytes->size();
    Sending& sending = sending_.emplace_back(Sending{std::move(bytes)});
    MPI_Isend(sending.bytes->data(), static_cast<int>(sending.bytes->size()), MPI_BYTE, to, 0,
              MPI_COMM_WORLD, &sending.request);
  }

  std::optional<Packet> receive() override {
    // A probe looks first and makes progress afterwards, so only a second one sees what has come.
    if (receiving_.empty() && !probe() && !probe()) {
      release_sent();
      return std::nullopt;
    }
    if (!is_done(receiving_.front().request)) {
      while (probe()) {
      }
      release_sent();
      return std::nullopt;
    }
    Packet packet = std::move(receiving_.front().packet);
    receiving_.pop_front();
    bytes_under_way_ -= packet.bytes.size();
    return packet;
  }

 private:
  struct Sending {
    std::shared_ptr<const std::string> bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };
  struct Receiving {
    Packet packet;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  bool probe() {
    int found = 0;
    MPI_Message message = MPI_MESSAGE_NULL;
    MPI_Status status;
    MPI_Improbe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &message, &status);
    if (found == 0) return false;
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    Receiving& next =
        receiving_.emplace_back(Receiving{{status.MPI_SOURCE, std::string(count, 0)}});
    bytes_under_way_ += count;
    MPI_Imrecv(next.packet.bytes.data(), count, MPI_BYTE, &message, &next.request);
    return true;
  }

  void release_sent() {
    for (; !sending_.empty() && is_done(sending_.front().request); sending_.pop_front()) {
      bytes_under_way_ -= sending_.front().bytes->size();
    }
  }

  int rank_ = 0, size_ = 1;
  // MPI points into their elements, which a deque never moves.
  std::deque<Sending> sending_;
  std::deque<Receiving> receiving_;
  std::size_t bytes_under_way_ = 0;
};

struct Whereabouts {
  std::array<char, MPI_MAX_PROCESSOR_NAME> machine{};
  std::array<char, 32> release{};
  cpu_set_t cores{}, launcher_cores{};
};

std::vector<Whereabouts> gather_whereabouts(int size) {
  Whereabouts own;
  int length = 0;
  MPI_Get_processor_name(own.machine.data(), &length);
  version().copy(own.release.data(), own.release.size());
  sched_getaffinity(getpid(), sizeof(cpu_set_t), &own.cores);
  sched_getaffinity(getppid(), sizeof(cpu_set_t), &own.launcher_cores);
  std::vector<Whereabouts> all(size);
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallgather(&own, sizeof(own), MPI_BYTE, all.data(), sizeof(own), MPI_BYTE, MPI_COMM_WORLD,
                 &request);
  while (!is_done(request)) std::this_thread::sleep_for(std::chrono::microseconds(100));
  return all;
}

Survey survey_of(const std::vector<Whereabouts>& all, const Whereabouts& own) {
  Survey survey{{0, 0}};
  std::map<decltype(own.machine), Whereabouts> machines;
  for (const Whereabouts& rank : all) {
    cpu_set_t& used = machines.emplace(rank.machine, rank).first->second.cores;
    CPU_OR(&used, &used, &rank.cores);
    survey.has_mixed_releases = survey.has_mixed_releases || rank.release != own.release;
    if (rank.machine != own.machine) continue;
    cpu_set_t shared;
    CPU_AND(&shared, &rank.cores, &own.cores);
    ++survey.placement.ranks_on_machine;
    survey.placement.ranks_on_cores += CPU_COUNT(&shared) > 0 || &rank == &own ? 1 : 0;
  }
  for (const auto& [name, machine] : machines) {
    survey.confined_machines += CPU_COUNT(&machine.cores) < CPU_COUNT(&machine.launcher_cores);
  }
  return survey;
}

}  // namespace

std::unique_ptr<Link> connect_by_mpi(Survey& survey) {
  auto link = std::make_unique<MpiLink>();
  const std::vector<Whereabouts> all = gather_whereabouts(link->size());
  survey = survey_of(all, all[link->rank()]);
  return link;
}

}  // namespace costshift::cluster
