#include "platform/atomic_file.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <cerrno>

#include "costshift/errors.h"

namespace {
int sync_error = 0;
}

// Stands in for the C library's in this program.
extern "C" int fsync(int /*fd*/) {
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

}  // namespace
}  // namespace costshift
