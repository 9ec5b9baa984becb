#include "tables/buffer.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "graph/random.h"
#include "tables/spare_buffers.h"

namespace costshift {
namespace {

constexpr std::size_t kPage = Buffer::kPageEntries;

Buffer filled(Buffer buffer, double entry) {
  std::fill_n(buffer.data(), buffer.size(), entry);
  return buffer;
}

std::size_t count(const Buffer& buffer, double entry) {
  return std::count(buffer.data(), buffer.data() + buffer.size(), entry);
}

TEST(Buffer, IsAlignedAndZeroedOnRequest) {
  for (const std::size_t size : {1, 1000, 1 << 17, (1 << 19) + 1}) {
    Buffer buffer = Buffer::zeroed(size);
    EXPECT_EQ(buffer.size(), size);
    EXPECT_EQ(reinterpret_cast<std::uintptr_t>(buffer.data()) % 64, 0);
    EXPECT_EQ(std::count(buffer.data(), buffer.data() + size, 0.0), size);
    buffer.data()[size - 1] = 7;
    Buffer other(3);
    other = std::move(buffer);
    EXPECT_EQ(other.data()[size - 1], 7);
  }
}

TEST(Buffer, ThrowsWhenThereIsNoRoom) {
  EXPECT_THROW(Buffer{std::size_t{1} << 58}, std::bad_alloc);
  EXPECT_THROW(Buffer{~std::size_t{0}}, std::bad_alloc);
}

TEST(SpareBuffers, PassOnEachPageOnceWhateverTheSizes) {
  SpareBuffers spares;
  spares.release(filled(Buffer(3 * kPage + 5), 7));
  spares.release(filled(Buffer(2 * kPage), 7));
  EXPECT_EQ(count(spares.take(kPage), 7), kPage);
  EXPECT_EQ(count(spares.take(6 * kPage), 7), 4 * kPage);
  EXPECT_EQ(count(spares.take(kPage), 7), 0);
}

TEST(SpareBuffers, GiveBackAsMuchAsIsTakenFresh) {
  for (const std::size_t size : {kPage / 2, kPage / 64}) {
    SpareBuffers spares;
    spares.release(filled(Buffer(5 * kPage), 7));
    std::vector<Buffer> fresh(2 * kPage / size);
    for (Buffer& buffer : fresh) buffer = spares.take(size);
    EXPECT_EQ(count(spares.take(5 * kPage), 7), 3 * kPage) << size;
  }
}

TEST(SpareBuffers, LeaveThoseInUseAlone) {
  SpareBuffers spares;
  Random random(1);
  std::vector<std::pair<Buffer, double>> in_use(5);
  for (int step = 0; step < 100; ++step) {
    auto& [buffer, mark] = in_use[random.below(5)];
    ASSERT_EQ(count(buffer, mark), buffer.size());
    spares.release(std::move(buffer));
    const std::size_t size = random.below(9) * kPage / 2 + random.below(2) * 12345UL;
    buffer = filled(spares.take(size), mark = step);
    ASSERT_EQ(buffer.size(), size);
  }
}

}  // namespace
}  // namespace costshift
