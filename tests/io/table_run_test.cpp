// Reading on several threads must not differ from reading on one, in what it takes or refuses.

#include "io/table_run.h"

#include <random>

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

struct LargeFile {
  std::string scopes, tables;
  std::vector<std::size_t> sizes;

  std::string text() const { return scopes + tables; }
};

/// Tables of 1 to 40,000 entries, so that pieces of the text end in every kind of place.
LargeFile large_file(const std::string& kind) {
  constexpr int kTables = 200;
  const std::vector<std::size_t> domains{1, 2, 3, 7, 40, 1000};
  const std::vector<std::string> spellings{"0", "1", ".25", "3.5e-7", "0.12345678901234567", "+2"};
  const std::vector<std::string> blanks{" ", " ", "\n", "\r\n", "\t  "};
  std::mt19937 random(1);
  LargeFile file{kind + " 6 1 2 3 7 40 1000 " + std::to_string(kTables) + "\n", "", {}};
  for (int table = 0; table < kTables; ++table) {
    const std::size_t first = random() % 6;
    const std::size_t second = (first + 1 + random() % (table % 20 == 0 ? 5 : 2)) % 6;
    const bool is_large = domains[first] * domains[second] > 7000 && table % 10 != 0;
    file.scopes +=
        is_large ? "0\n" : "2 " + std::to_string(first) + " " + std::to_string(second) + "\n";
    file.sizes.push_back(is_large ? 1 : domains[first] * domains[second]);
    file.tables += std::to_string(file.sizes.back()) + "\n";
    for (std::size_t entry = 0; entry < file.sizes.back(); ++entry) {
      file.tables += spellings[random() % spellings.size()];
      file.tables += blanks[random() % blanks.size()];
    }
  }
  return file;
}

Model read_on(int threads, const std::string& text, Format format = Format::kUai,
              AxisOrder order = AxisOrder::kAuto) {
  return parse_model(text, format, "FILE", {.axis_order = order, .threads = threads});
}

TEST(TableRun, TakesPlainTablesAndLeavesCommentsToTheScanner) {
  const LargeFile file = large_file("MARKOV");
  ReadContext context("FILE", {.threads = 3});
  const auto tables = read_table_run({file.tables, {}, context}, file.sizes, &Scanner::weights);
  ASSERT_TRUE(tables);
  EXPECT_EQ(tables->back().size(), file.sizes.back());
  EXPECT_FALSE(read_table_run({file.tables + "# end", {}, context}, file.sizes, &Scanner::weights));
}

TEST(TableRun, GivesTheModelThatOneThreadReads) {
  const LargeFile file = large_file("MARKOV");
  std::string commented = file.text();
  commented.insert(commented.find('\n', commented.size() / 2), " # 1 2 3");
  const std::string unended = file.text().substr(0, file.text().find_last_not_of(" \t\r\n") + 1);
  for (const std::string& text : {file.text(), commented, unended}) {
    for (const Format format : {Format::kUai, Format::kLg}) {
      expect_same_tables(read_on(3, text, format), read_on(1, text, format));
    }
  }
  const std::string bayes = large_file("BAYES").text();
  expect_same_tables(read_on(2, bayes, Format::kUai, AxisOrder::kPgmpy),
                     read_on(1, bayes, Format::kUai, AxisOrder::kPgmpy));
}

TEST(TableRun, RefusesWhatOneThreadRefusesInTheSameWords) {
  const std::string text = large_file("MARKOV").text();
  std::vector<std::string> wrong{text + " 1", text.substr(0, text.size() - 30)};
  for (const char* fault : {" 1 ", " -1", "x", " 1\x01", ",5"}) {
    wrong.push_back(text);
    wrong.back().insert(text.find('\n', text.size() / 7 * (wrong.size() - 2)), fault);
  }
  for (const std::string& bad : wrong) {
    const std::string message = message_of([&] { read_on(1, bad); });
    EXPECT_TRUE(message.starts_with("FILE:")) << message;
    EXPECT_EQ(message_of([&] { read_on(3, bad); }), message);
  }
}

TEST(TableRun, StopsWhenAsked) {
  const LargeFile file = large_file("MARKOV");
  ReadContext context("FILE", {.should_stop = [] { return true; }, .threads = 2});
  EXPECT_THROW(read_table_run({file.tables, {}, context}, file.sizes, &Scanner::weights),
               Interrupted);
}

}  // namespace
}  // namespace costshift::testing
