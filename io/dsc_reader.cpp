// DSC, the format of Microsoft's MSBN, which R's bnlearn and GeNIe also write.

#include <fmt/core.h>

#include <string>
#include <utility>

#include "io/limits.h"
#include "io/node_messages.h"
#include "io/node_states.h"
#include "io/probability_blocks.h"
#include "io/readers.h"

namespace costshift {
namespace {

// Writers differ on whether ':' or '=' follows a key, so both count as blanks.
constexpr Syntax kDscSyntax{.punctuation = "{}()[];|",
                            .separators = ",:=",
                            .c_comments = true,
                            .quotes = true,
                            .quotes_span_lines = true};

class DscReader {
 public:
  DscReader(std::string_view text, ReadContext& context)
      : scanner_(text, kDscSyntax, context), builder_(scanner_), blocks_(scanner_, builder_) {
    builder_.allow_windows_names();
  }

  Model read() {
    skip_heading();
    while (!scanner_.at_end()) {
      if (scanner_.accept("node")) {
        read_node();
      } else if (scanner_.accept("probability")) {
        read_probability();
      } else if (scanner_.accept("properties")) {
        scanner_.skip_braces();
      } else if (!scanner_.accept(";")) {
        scanner_.fail("'node' or 'probability'");
      }
    }
    if (builder_.model().variable_count() == 0) scanner_.fail("'node'");
    blocks_.require_all();
    return builder_.finish();
  }

 private:
  void skip_heading() {
    scanner_.accept("belief");
    if (!scanner_.accept("network")) scanner_.fail("'belief network'");
    const std::string_view next = scanner_.peek();
    const bool has_name = next != "{" && next != "node" && next != "properties";
    if (has_name) scanner_.word("the network's name");
    if (scanner_.peek() == "{") scanner_.skip_braces();
  }

  void read_node() {
    const char* const place = scanner_.place();
    std::string name = builder_.make_name(place, unquote(scanner_.word("a node's name")));
    NodeStates states(builder_);
    for (scanner_.expect("{"); !scanner_.accept("}");) {
      if (scanner_.accept("type")) {
        read_type(place, name, states);
      } else if (!scanner_.accept(";")) {
        scanner_.word("an attribute or '}'");
        scanner_.skip_statement();
      }
    }
    if (states.labels().empty()) {
      scanner_.fail(place, "no type for " + quote(name), "'type : discrete'");
    }
    states.add_variable(place, std::move(name), NodeStates::Numbers::kUnused);
  }

  void read_type(const char* place, std::string_view name, NodeStates& states) {
    if (!states.labels().empty()) scanner_.fail(place, "a second type for " + quote(name), "one");
    scanner_.accept("is");
    if (scanner_.accept("continuous")) {
      scanner_.fail(place, "the continuous node " + quote(name), expected_instead_of("continuous"));
    }
    for (const char* keyword : {"discrete", "["}) scanner_.expect(keyword);
    const std::int64_t size = scanner_.integer("the number of states", 1, kMaxDomainSize);
    scanner_.expect("]");
    scanner_.require_room(size, "states");
    if (scanner_.accept("{")) {
      while (!scanner_.accept("}")) {
        const std::string_view label = scanner_.word("a state's name or '}'");
        states.add_label(label.data(), without_escapes(label));
      }
    } else {
      while (states.labels().size() < size) states.add_label(place, {});
    }
    if (states.labels().size() == size) return;
    scanner_.fail(place, fmt::format("{} states of {}", states.labels().size(), quote(name)),
                  std::to_string(size));
  }

  void read_probability() {
    blocks_.open();
    while (scanner_.peek() != "}") {
      const char* const place = scanner_.place();
      if (scanner_.accept("(")) {
        blocks_.read_row(place, read_row_index());
      } else if (scanner_.accept("default")) {
        blocks_.read_default_row(place);
      } else if (scanner_.accept("function") || scanner_.accept("type")) {
        // Such a block lists only the effect of each cause by itself, as a noisy-max does.
        scanner_.fail(place,
                      fmt::format("the function {} for {}", quote(scanner_.peek()),
                                  builder_.quoted_name(blocks_.child())),
                      expected_instead_of("noisy-max"));
      } else if (blocks_.parents().empty()) {
        blocks_.read_row(place, 0);
      } else {
        scanner_.fail("'(' and the index of each parent's state, 'default' or '}'");
      }
    }
    blocks_.close();
  }

  std::size_t read_row_index() {
    std::size_t row = 0;
    for (const int parent : blocks_.parents()) {
      row = row * builder_.domain_size(parent) + read_state(parent);
    }
    scanner_.expect(")");
    return row;
  }

  /// A number without quotes is an index, even where it is also the name of a state.
  int read_state(int parent) {
    const std::string_view word = scanner_.peek();
    if (!word.empty() && is_digit(word.front())) {
      return static_cast<int>(
          scanner_.integer("a state's index", 0, builder_.domain_size(parent) - 1));
    }
    const auto value = builder_.state_named(parent, without_escapes(word));
    if (!value) scanner_.fail("the index of a state of " + builder_.quoted_name(parent));
    scanner_.word("a state");
    return *value;
  }

  Scanner scanner_;
  ModelBuilder builder_;
  ProbabilityBlocks blocks_;
};

}  // namespace

Model parse_dsc(std::string_view text, ReadContext& context) {
  return DscReader(text, context).read();
}

}  // namespace costshift
