// BIF: blocks that declare a network's variables and their conditional probabilities.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "io/bif_states.h"
#include "io/limits.h"
#include "io/model_builder.h"
#include "io/node_messages.h"
#include "io/probability_blocks.h"
#include "io/readers.h"

namespace costshift {
namespace {

constexpr Syntax kBifSyntax{
    .punctuation = "{}()[];|", .separators = ",", .c_comments = true, .quotes = true};

class BifReader {
 public:
  BifReader(std::string_view text, ReadContext& context)
      : scanner_(text, kBifSyntax, context), builder_(scanner_), blocks_(scanner_, builder_) {}

  Model read() {
    // Most writers close the network's block at once, but one does so at the end of the file.
    bool is_in_network = false;
    do {
      if (is_in_network) skip_properties();
      if (is_in_network && scanner_.accept("}")) {
        is_in_network = false;
      } else if (!is_in_network && scanner_.accept("network")) {
        while (!scanner_.accept("{")) scanner_.word("'{'");
        is_in_network = true;
      } else if (scanner_.accept("variable")) {
        read_variable();
      } else if (scanner_.accept("probability")) {
        read_probability();
      } else {
        scanner_.fail(is_in_network ? "'}', 'variable' or 'probability'"
                                    : "'network', 'variable' or 'probability'");
      }
    } while (is_in_network || !scanner_.at_end());
    if (builder_.model().variable_count() == 0) scanner_.fail("'variable'");
    blocks_.require_all();
    return builder_.finish();
  }

 private:
  /// A property is free text up to a semicolon that is not within quotes.
  void skip_properties() {
    while (scanner_.accept("property")) {
      const std::string_view rest = scanner_.rest();
      std::size_t at = rest.find_first_of(";\"");
      while (at != std::string_view::npos && rest[at] == '"') {
        const std::size_t close = rest.find_first_of("\"\r\n", at + 1);
        if (close != std::string_view::npos && rest[close] == '"') at = close;
        at = rest.find_first_of(";\"", at + 1);
      }
      if (at == std::string_view::npos) scanner_.fail(rest.data(), "an endless property", "';'");
      scanner_.move_to(rest.data() + at + 1);
    }
  }

  std::string read_name(std::string_view expected) {
    const std::string_view word = scanner_.word(expected);
    return builder_.make_name(word.data(), unquote(word));
  }

  void read_variable() {
    const char* const place = scanner_.place();
    std::string name = read_name("a variable's name");
    scanner_.expect("{");
    skip_properties();
    scanner_.expect("type");
    if (equal_ignoring_case(scanner_.peek(), "continuous")) {
      scanner_.fail(fmt::format("'discrete', since {} must be {}", quote(name),
                                expected_instead_of("continuous")));
    }
    for (const char* keyword : {"discrete", "["}) scanner_.expect(keyword);
    const int size = static_cast<int>(scanner_.integer("the number of states", 1, kMaxDomainSize));
    scanner_.expect("]");
    scanner_.expect("{");
    const std::vector<std::string_view> listed = take_state_list(scanner_, size);
    scanner_.context().require(listed.size() *
                               (sizeof(std::string_view) + 2 * sizeof(std::string)));
    std::vector<std::string> states;
    states.reserve(listed.size());
    for (const std::string_view state : listed) {
      states.push_back(builder_.make_name(state.data(), state));
    }
    if (states.size() != size) {
      scanner_.fail(place, fmt::format("{} states of {}", states.size(), quote(name)),
                    std::to_string(size));
    }
    scanner_.accept(";");
    skip_properties();
    scanner_.expect("}");
    if (std::ranges::any_of(states, is_several_words)) {
      long_names_.try_emplace(builder_.model().variable_count(), states, scanner_.context());
    }
    builder_.add_variable(place, size, std::move(name), std::move(states));
  }

  void read_probability() {
    blocks_.open();
    for (skip_properties(); scanner_.peek() != "}"; skip_properties()) {
      const char* const place = scanner_.place();
      if (scanner_.accept("(")) {
        blocks_.read_row(place, read_row_labels());
      } else if (scanner_.accept("table")) {
        blocks_.read_whole_table(place);
      } else if (scanner_.accept("default")) {
        blocks_.read_default_row(place);
      } else {
        scanner_.fail("'(', 'table', 'default' or '}'");
      }
    }
    blocks_.close();
  }

  int read_label(int parent) {
    const auto names = long_names_.find(parent);
    if (names != long_names_.end() && !scanner_.at_end() && *scanner_.place() != '"') {
      if (const auto match = names->second.longest_at_start(scanner_.rest())) {
        scanner_.move_to(match->text.end());
        // Of names that differ only in their blanks, the one that is spelt exactly so is meant.
        return builder_.state_named(parent, match->text).value_or(match->value);
      }
    }
    const auto value = builder_.state_named(parent, unquote(scanner_.peek()));
    if (!value) scanner_.fail("a state of " + builder_.quoted_name(parent));
    scanner_.word("a state");
    return *value;
  }

  std::size_t read_row_labels() {
    std::size_t row = 0;
    for (const int parent : blocks_.parents()) {
      row = row * builder_.domain_size(parent) + read_label(parent);
    }
    scanner_.expect(")");
    return row;
  }

  Scanner scanner_;
  ModelBuilder builder_;
  ProbabilityBlocks blocks_;
  std::map<int, LongStateNames> long_names_;  // by variable, if a state's is more than one word
};

}  // namespace

Model parse_bif(std::string_view text, ReadContext& context) {
  // Some programs save XMLBIF under the extension ".bif".
  if (trim(text).starts_with('<')) return parse_xmlbif(text, context);
  return BifReader(text, context).read();
}

}  // namespace costshift
