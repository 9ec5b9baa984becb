// Headers that lie, models that do not fit, and callers who stop waiting.

#include <sys/stat.h>

#include "io/compression.h"
#include "io/limits.h"
#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

using Limits = InFolder;

std::string long_uai_table(int entries) {
  const std::string size = std::to_string(entries);
  std::string text = "MARKOV 1 " + size + " 1 1 0 " + size;
  for (int entry = 0; entry < entries; ++entry) text += " 1";
  return text;
}

TEST_F(Limits, AHeaderMayNotPromiseMoreThanTheFileHolds) {
  expect_refusals(
      Format::kUai,
      {{"MARKOV 100000000 2", "1: found the end of the file within 2 bytes, expected 100000000 do"},
       {"MARKOV 0 1000000000", "1: found the end of the file within 0 bytes, expected 1000000000"},
       {"MARKOV 2 30000 30000 1 2 0 1\n900000000 1",
        "2: found the end of the file within 2 bytes, expected 900000000 table entries"}});
  expect_refusals(Format::kErgo, {{"100000000 2", "1: found the end of the file within"}});
  expect_refusals(Format::kWcsp,
                  {{"n 100000000 2 0 1", "1: found the end of the file within"},
                   {"n 0 2 1000000000 1", "1: found the end of the file within"},
                   {"n 1 2 1 1 2\n1 0 0 1000000000", "2: found the end of the file within"}});
  expect_refusals(Format::kCfn,
                  {{"{problem {mustbe <1} variables [30000 30000] functions [{scope [0 1] costs [1",
                    "1: found the end of the file within"}});
}

TEST_F(Limits, AreThoseThatTheManualStates) {
  expect_refusals(Format::kUai,
                  {{"MARKOV 100000001", "1: found '100000001', expected the number of variables"},
                   {"MARKOV 1 100000001", "1: found '100000001', expected a domain size"},
                   {"MARKOV 0 1000000001", "1: found '1000000001', expected the number of factors"},
                   {"MARKOV 2 32768 32769 1\n2 0 1",
                    "2: found a scope whose table has 1073774592 entries or more, expected at most "
                    "1073741824"}});
  expect_refusals(Format::kWcsp, {{"n 0 0 0 0.0000000000000000001", "1: found '0.0000000000000"}});
  std::filesystem::resize_file(save("sparse.uai", ""), kMaxTextBytes + 1);
  EXPECT_THAT(message_of([&] { read_model(path("sparse.uai")); }),
              ::testing::HasSubstr("found more than 16 GiB of text"));
}

TEST_F(Limits, WhatGrowsWithADomainOrACountIsWithinTheMemoryLimit) {
  const ReadOptions options = {.memory_limit = 1 << 20};
  const std::string domains = " 100000000 100000000 100000000 100000000 100000000 ";
  const std::string cfn = "{problem {mustbe <9} variables [" + domains + "] functions [";
  for (const auto& [text, format] : {std::pair{"MARKOV 5" + domains + "0", Format::kUai},
                                     {"n 5 100000000 0 9" + domains, Format::kWcsp},
                                     {cfn + "]}", Format::kCfn}}) {
    EXPECT_LT(parse_model(text, format, "file", options).bytes(), 1000);
  }
  for (const auto& [text, format] :
       {std::pair{"n 5 100000000 1 9" + domains + "1 0 0 0", Format::kWcsp},
        {cfn + "{scope [0] defaultcost 0 costs []}]}", Format::kCfn},
        {"1 1 0 100000000 0", Format::kFg},
        {"p cnf 100000000 0", Format::kCnf},
        {"h 100000000 0", Format::kWcnf},
        {"bnet N { node A { numstates = 100000000; }; };", Format::kDne},
        {"100000000 0", Format::kQpbo}}) {
    EXPECT_THROW(parse_model(text, format, "file", options), MemoryLimitError) << text;
  }
}

/// A model in each format that names states, in which a table lists each of `count` states.
std::vector<std::pair<std::string, Format>> models_with_named_states(int count) {
  const auto each = [count](const std::string& pattern) {
    std::string text;
    for (int state = 0; state < count; ++state)
      text += replaced(pattern, "?", std::to_string(state));
    return text;
  };
  const std::string size = std::to_string(count);
  const std::string ones = each("1 ");
  return {{"variable a { type discrete [" + size + "] {" + each("s ?, ") +
               "}; } variable b { type " + "discrete [1] {b}; } probability (a) { table " + ones +
               "; } probability (b | a) {" + each("(s ?) 1;") + "}",
           Format::kBif},
          {"{{p <9} {a [" + each("s? ") + "]} {{[a] 0 [" + each("s? 1 ") + "]}}}", Format::kCfn},
          {"node a { states = (" + each("s? ") + "); } potential (a) { data = (" + ones + "); }",
           Format::kNet},
          {"bnet N { node a { states = (" + each("s?,") +
               "); parents = (b); functable = (s7); }; " + "node b { states = (b); }; };",
           Format::kDne},
          {"belief network n node a { type : discrete [" + size + "] = {" + each("s?,") + "}; } " +
               "probability (a) {" + ones + "; }",
           Format::kDsc}};
}

TEST_F(Limits, ManyNamedStatesTakeLinearWorkAndKeepToTheLimits) {
  // A reader polls once for so much work, so the polls count its work without a clock.
  for (const auto& [text, format] : models_with_named_states(30'000)) {
    SCOPED_TRACE(text.substr(0, 20));
    int polls = 0;
    const Model model =
        parse_model(text, format, "file", {.should_stop = [&] { return ++polls < 0; }});
    EXPECT_EQ(model.domain_sizes().front(), 30'000);
    EXPECT_LT(polls, 200);
    EXPECT_THROW(parse_model(text, format, "file", {.should_stop = [&] { return --polls < 5; }}),
                 Interrupted);
    EXPECT_THROW(parse_model(text, format, "file", {.memory_limit = 1 << 20}), MemoryLimitError);
  }
}

TEST_F(Limits, MemoryIsRefusedBeforeItIsTaken) {
  const auto refusal = [](const std::string& text, Format format) {
    return message_of<MemoryLimitError>(
        [&] { parse_model(text, format, "file", {.memory_limit = 1 << 20}); });
  };
  EXPECT_EQ(refusal("n 2 2 1 9 32768 32768 2 0 1 0 0", Format::kWcsp),
            "file: reading needs more than the 1.0 MiB that the memory limit leaves; it stopped "
            "there, on asking for 8192.0 MiB, and the whole file may need far more");
  EXPECT_THAT(refusal(long_uai_table(200'000), Format::kUai), ::testing::HasSubstr("1.5 MiB"));
  // A table is held twice while its potential is made.
  EXPECT_EQ(refusal(long_uai_table(50'000), Format::kUai), "(nothing was thrown)");
}

TEST_F(Limits, DecompressedTextCountsAsMemory) {
  for (const char* name : {"m.uai.gz", "m.uai.xz", "m.uai.bz2"}) {
    CompressedFile file(path(name));
    file.write("MARKOV 0 0" + std::string(2 << 20, ' '));
    file.commit();
    EXPECT_THROW(read_model(path(name), {.memory_limit = 1 << 20}), MemoryLimitError) << name;
    EXPECT_EQ(read_model(path(name), {.memory_limit = 8 << 20}).variable_count(), 0) << name;
  }
}

TEST_F(Limits, ReadingStopsWithinATableOrAWait) {
  int polls = 0;
  const ReadOptions options{.should_stop = [&polls] { return ++polls % 4 == 0; }};
  EXPECT_THROW(parse_model(long_uai_table(300'000), Format::kUai, "file", options), Interrupted);
  EXPECT_THROW(parse_model("n 1 2 1 9 1000000 1 0 0 0", Format::kWcsp, "file", options),
               Interrupted);
  ASSERT_EQ(mkfifo(path("silent.uai").c_str(), 0600), 0);
  EXPECT_THROW(read_model(path("silent.uai"), options), Interrupted);
}

}  // namespace
}  // namespace costshift::testing
