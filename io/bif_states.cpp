#include "io/bif_states.h"

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

namespace costshift {
namespace {

constexpr std::string_view kMarks = "{}()[];|";

bool is_one_of(std::string_view word, std::string_view marks) {
  return word.size() == 1 && marks.find(word.front()) != std::string_view::npos;
}

/// A word or a mark, and what parts it from the one before.
struct Piece {
  std::string_view text;
  bool after_comma;
  bool after_blank;
  bool in_brackets;
};

std::vector<Piece> take_pieces(Scanner& scanner) {
  std::vector<Piece> pieces;
  for (std::int64_t braces = 0, brackets = 0;;) {
    const char* const previous_end = scanner.rest().data();
    const std::string_view text = scanner.peek();
    const std::string_view gap(previous_end, text.data());
    const bool ends_statement = text == ";" && !scanner.rest().substr(1).empty() &&
                                is_space(scanner.rest()[1]) && brackets == 0;
    if (text.empty() || ends_statement) scanner.fail("a state's name or '}'");
    scanner.move_to(text.end());
    if (text == "}" && braces == 0) return pieces;
    const std::size_t comma = gap.find(',');
    const bool has_comma = comma != std::string_view::npos && trim(gap.substr(0, comma)).empty();
    scanner.context().require(2 * pieces.size() * (sizeof(Piece) + sizeof(std::string_view)));
    pieces.push_back({text, has_comma, gap.size() > (has_comma ? 1 : 0), brackets > 0});
    braces += (text == "{" ? 1 : 0) - (text == "}" ? 1 : 0);
    if (is_one_of(text, "([{")) ++brackets;
    if (is_one_of(text, ")]}") && brackets > 0) --brackets;
  }
}

using Divider = bool (*)(const Piece&);

std::vector<std::string_view> divide(const std::vector<Piece>& pieces, Divider starts_name) {
  std::vector<std::string_view> names;
  const char* start = nullptr;
  for (const Piece& piece : pieces) {
    if (names.empty() || starts_name(piece)) {
      start = piece.text.data();
      names.push_back(unquote(piece.text));
    } else {
      names.back() = {start, piece.text.end()};
    }
  }
  return names;
}

/// Removes the first character of `text`. A run of white space counts as one blank.
char take_character(std::string_view& text) {
  const char first = text.front();
  do {
    text.remove_prefix(1);
  } while (is_space(first) && !text.empty() && is_space(text.front()));
  return is_space(first) ? ' ' : first;
}

}  // namespace

std::vector<std::string_view> take_state_list(Scanner& scanner, std::size_t count) {
  const std::vector<Piece> pieces = take_pieces(scanner);
  const bool has_marks =
      std::ranges::any_of(pieces, [](const Piece& piece) { return is_one_of(piece.text, kMarks); });
  const Divider at_words = [](const Piece&) { return true; };
  const Divider at_gaps = [](const Piece& piece) { return piece.after_blank; };
  const Divider at_spaced_commas = [](const Piece& piece) {
    return piece.after_comma && piece.after_blank;
  };
  const Divider at_outer_commas = [](const Piece& piece) {
    return piece.after_comma && !piece.in_brackets;
  };
  const Divider at_commas = [](const Piece& piece) { return piece.after_comma; };
  if (!has_marks && pieces.size() == count) return divide(pieces, at_words);
  for (const Divider divider : {at_spaced_commas, at_outer_commas, at_commas}) {
    std::vector<std::string_view> names = divide(pieces, divider);
    // One name is what is left when nothing divides, so it must not hide a wrong count.
    if (names.size() == count && (count > 1 || divide(pieces, at_outer_commas).size() == 1)) {
      return names;
    }
  }
  const bool has_commas = divide(pieces, at_outer_commas).size() > 1;
  return divide(pieces, has_commas ? at_outer_commas : at_gaps);
}

bool is_several_words(std::string_view name) {
  return std::ranges::any_of(name, [](char c) {
    return is_space(c) || c == ',' || c == '"' || kMarks.find(c) != std::string_view::npos;
  });
}

LongStateNames::LongStateNames(const std::vector<std::string>& states, ReadContext& context) {
  context.charge(sizeof(Entry) * (2 + states.size()));
  entries_.reserve(states.size());
  for (std::string_view state : states) {
    context.charge(2 * state.size());
    std::string name;
    while (!state.empty()) name += take_character(state);
    entries_.push_back({std::move(name), static_cast<int>(entries_.size())});
  }
  std::ranges::stable_sort(entries_, {}, &Entry::name);
}

std::optional<LongStateNames::Match> LongStateNames::longest_at_start(std::string_view text) const {
  std::optional<Match> longest;
  // The names that start with the characters taken so far are adjacent, and the shortest is first.
  std::span<const Entry> candidates = entries_;
  std::string_view rest = text;
  for (std::size_t length = 0; !rest.empty(); ++length) {
    const auto next_character = [length](const Entry& entry) {
      return length < entry.name.size() ? static_cast<unsigned char>(entry.name[length]) : -1;
    };
    const int character = static_cast<unsigned char>(take_character(rest));
    candidates = {std::ranges::lower_bound(candidates, character, {}, next_character),
                  std::ranges::upper_bound(candidates, character, {}, next_character)};
    if (candidates.empty()) break;
    const bool ends = rest.empty() || is_space(rest[0]) || rest[0] == ',' || rest[0] == ')';
    if (ends && candidates.front().name.size() == length + 1) {
      longest = {{text.data(), rest.data()}, candidates.front().value};
    }
  }
  return longest;
}

}  // namespace costshift
