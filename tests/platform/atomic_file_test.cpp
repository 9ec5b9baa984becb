#include "platform/atomic_file.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <fstream>
#include <set>

#include "costshift/errors.h"

namespace {
int sync_error = 0;
int folders_synced = 0;
}  // namespace

// Stands in for the C library's in this program.
extern "C" int fsync(int fd) {
  struct stat status {};
  if (fstat(fd, &status) == 0 && S_ISDIR(status.st_mode)) ++folders_synced;
  errno = sync_error;
  return sync_error == 0 ? 0 : -1;
}

namespace costshift {
namespace {

TEST(AtomicFile, ReplacesAFileOnlyOnceTheNewOneIsOnDisk) {
  const std::string path = ::testing::TempDir() + "costshift-sync-" + std::to_string(getpid());
  write_atomically(path, "old");
  sync_error = EIO;
  EXPECT_THROW(write_atomically(path, "longer"), OutputError);
  EXPECT_EQ(std::filesystem::file_size(path), 3);
  sync_error = EINVAL;  // a file system that cannot sync
  write_atomically(path, "longer");
  EXPECT_EQ(std::filesystem::file_size(path), 6);
  sync_error = 0;
  std::filesystem::remove(path);
}

class AtomicFileInFolder : public ::testing::Test {
 protected:
  AtomicFileInFolder() { std::filesystem::create_directory(folder_); }
  ~AtomicFileInFolder() override { std::filesystem::remove_all(folder_); }

  std::set<std::string> names() const {
    std::set<std::string> found;
    for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
      found.insert(entry.path().filename());
    }
    return found;
  }

  const std::filesystem::path folder_ =
      ::testing::TempDir() + "costshift-folder-" + std::to_string(getpid());
};

TEST_F(AtomicFileInFolder, SyncsTheFolderAfterTheRename) {
  folders_synced = 0;
  write_atomically(folder_ / "f", "text");
  EXPECT_EQ(folders_synced, 1);
}

TEST_F(AtomicFileInFolder, NothingOfAKilledWriterOutlastsTheNextRun) {
  const auto write_and_die = [&] {
    AtomicFile file(folder_ / "f");
    file.write("half");
    std::raise(SIGKILL);
  };
  EXPECT_EXIT(write_and_die(), ::testing::KilledBySignal(SIGKILL), "");
  check_writable(folder_ / "f");
  EXPECT_EQ(names(), std::set<std::string>());
}

TEST_F(AtomicFileInFolder, RemovesOnlyOldTemporariesOfOtherHostsThatNobodyHolds) {
  const auto long_ago = std::filesystem::file_time_type::clock::now() - std::chrono::hours(2);
  for (const char* name : {".costshift-1-0.tmp", ".costshift-2-0.tmp", "notes.tmp"}) {
    std::ofstream(folder_ / name) << "text";
    std::filesystem::last_write_time(folder_ / name, long_ago);
  }
  std::ofstream(folder_ / ".costshift-3-0.tmp") << "recent";
  const int held = open((folder_ / ".costshift-2-0.tmp").c_str(), O_RDWR);
  ASSERT_EQ(flock(held, LOCK_EX), 0);
  check_writable(folder_ / "f");
  close(held);
  EXPECT_EQ(names(),
            (std::set<std::string>{".costshift-2-0.tmp", ".costshift-3-0.tmp", "notes.tmp"}));
}

}  // namespace
}  // namespace costshift
