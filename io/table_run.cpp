// Once the words of each piece of the text are counted, every piece knows which entries it holds.
#include "io/table_run.h"

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <numeric>
#include <string_view>
#include <utility>

#include "costshift/errors.h"
#include "platform/arena.h"
#include "platform/parallel.h"

namespace costshift {
namespace {

constexpr std::size_t kPieceBytes = 1 << 16;
constexpr std::size_t kLeastPieces = 8;
/// The reading thread polls between waves of this many pieces for each thread.
constexpr std::size_t kPiecesPerWave = 16;
/// Clearing a larger table would delay a stop.
constexpr std::size_t kLargestTable = 1 << 23;

/// A word with a control character in it is no number, so these may count as blanks.
bool is_in_word(char c) {
  return static_cast<unsigned char>(c) > ' ';
}

std::size_t count_words(std::string_view piece) {
  std::uint32_t words = is_in_word(piece.front()) ? 1 : 0;
  for (std::size_t at = 1; at < piece.size(); ++at) {
    words += static_cast<int>(is_in_word(piece[at])) & static_cast<int>(!is_in_word(piece[at - 1]));
  }
  return words;
}

class TableRun {
 public:
  TableRun(std::span<const std::size_t> sizes, EntryReader read_entries)
      : sizes_(sizes), read_entries_(read_entries), tables_(sizes.size()) {
    starts_.reserve(sizes.size() + 1);
    for (const std::size_t size : sizes) starts_.push_back(starts_.back() + 1 + size);
  }

  /// Returns whether the text was as expected.
  bool read(std::string_view text, const ReadContext& context) {
    while (!text.empty()) {
      context.poll();
      std::vector<std::string_view> pieces;
      while (!text.empty() && pieces.size() < kPiecesPerWave * context.threads()) {
        std::size_t size = std::min(kPieceBytes, text.size());
        while (size < text.size() && is_in_word(text[size - 1])) ++size;
        pieces.push_back(text.substr(0, size));
        text.remove_prefix(size);
      }
      if (!read_wave(pieces)) return false;
    }
    return words_ == starts_.back();
  }

  std::vector<std::vector<double>> take_tables() { return std::move(tables_); }

 private:
  bool read_wave(const std::vector<std::string_view>& pieces) {
    const int count = static_cast<int>(pieces.size());
    std::vector<std::size_t> firsts(count + 1, words_);
    parallel_for(count, [&](int piece) { firsts[piece + 1] = count_words(pieces[piece]); });
    std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
    words_ = firsts.back();
    if (words_ > starts_.back()) return false;

    parallel_for(count, [&](int piece) {
      for (std::size_t table = first_table_from(firsts[piece]); starts_[table] < firsts[piece + 1];
           ++table) {
        tables_[table].resize(sizes_[table]);
      }
    });
    std::atomic<bool> is_as_expected = true;
    parallel_for(count, [&](int piece) {
      if (!read_piece(pieces[piece], firsts[piece], firsts[piece + 1])) is_as_expected = false;
    });
    return is_as_expected;
  }

  /// The first that starts at this word or after it.
  std::size_t first_table_from(std::size_t word) const {
    return std::ranges::lower_bound(starts_, word) - starts_.begin();
  }

  bool read_piece(std::string_view piece, std::size_t word, std::size_t end) {
    if (piece.find('#') != std::string_view::npos) return false;  // a comment may go on in the next
    ReadContext context("");
    Scanner scanner(piece, {}, context);
    try {
      for (std::size_t table = first_table_from(word + 1) - 1; word < end; ++table) {
        if (word == starts_[table]) {
          const auto size = static_cast<std::int64_t>(sizes_[table]);
          scanner.integer("the size of the next table", size, size);
          ++word;
        }
        const std::size_t entries = std::min(end, starts_[table + 1]) - word;
        (scanner.*
         read_entries_)(std::span(tables_[table]).subspan(word - starts_[table] - 1, entries));
        word += entries;
      }
      return scanner.at_end();
    } catch (const InputError&) {
      return false;
    }
  }

  std::span<const std::size_t> sizes_;
  EntryReader read_entries_;
  /// The number of the word with which each table starts, and then of all words.
  std::vector<std::size_t> starts_{0};
  std::size_t words_ = 0;
  std::vector<std::vector<double>> tables_;
};

}  // namespace

std::optional<std::vector<std::vector<double>>> read_table_run(const Scanner& scanner,
                                                               std::span<const std::size_t> sizes,
                                                               EntryReader read_entries) {
  const ReadContext& context = scanner.context();
  const auto is_too_large = [](std::size_t size) { return size > kLargestTable; };
  if (scanner.rest().size() < kLeastPieces * kPieceBytes ||
      std::ranges::any_of(sizes, is_too_large))
    return std::nullopt;
  TableRun run(sizes, read_entries);
  bool is_read = false;
  run_in_arena({}, context.threads(), [&] { is_read = run.read(scanner.rest(), context); });
  return is_read ? std::optional(run.take_tables()) : std::nullopt;
}

}  // namespace costshift
