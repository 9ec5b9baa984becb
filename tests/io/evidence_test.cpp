// What accompanies a model: evidence, observations and elimination orders.

#include "tests/io/fixtures.h"

namespace costshift::testing {
namespace {

using Samples = std::vector<Evidence>;

class BesideAModel : public InFolder {
 protected:
  BesideAModel() {
    model_.add_variable(2, "rain", {"no", "yes"});
    model_.add_variable(3);
    model_.add_variable(2);
  }

  Samples evidence(std::string_view text) const { return read_evidence(save("e", text), model_); }
  std::vector<int> order(std::string_view text) const {
    return read_order(save("e", text), model_);
  }
  auto is_located(const std::string& message) const {
    return ::testing::StartsWith(path("e").string() + ":" + message);
  }

  Model model_;
};

TEST_F(BesideAModel, PlainEvidenceIsOneSample) {
  EXPECT_EQ(evidence("0"), Samples(1));
  EXPECT_EQ(evidence("1 0 1"), (Samples{{{0, 1}}}));
  EXPECT_EQ(evidence("/* Evidence */\r\n2\r\n1 2 # seen\r\n0 0"), (Samples{{{0, 0}, {1, 2}}}));
  EXPECT_EQ(evidence("2  1 2  1 2"), (Samples{{{1, 2}}}));
}

TEST_F(BesideAModel, EvidenceMayCountItsSamples) {
  EXPECT_EQ(evidence("1\n0"), Samples(1));
  EXPECT_EQ(evidence("1\n2 0 1 1 2"), (Samples{{{0, 1}, {1, 2}}}));
  EXPECT_EQ(evidence("3\n1 0 1\n0\n1 0 0"), (Samples{{{0, 1}}, {}, {{0, 0}}}));
}

TEST(SharedEvidence, OfACompetitionHasASampleCount) {
  const auto folder = std::filesystem::path(COSTSHIFT_SOURCE_DIR) / "../shared/formats";
  if (!exists(folder)) GTEST_SKIP() << "../shared is absent";
  const Model model = read_model(folder / "relational_3.uai.xz");
  EXPECT_THAT(read_evidence(folder / "relational_3.uai.evid", model),
              ::testing::ElementsAre(::testing::SizeIs(7)));
}

TEST_F(BesideAModel, WrongEvidenceIsRefused) {
  for (const Refusal& refusal : std::initializer_list<Refusal>{
           {"", "1: found the end of the file, expected the number of observations"},
           {"2\n0 1", "1: found 2 numbers after the count 2, expected 4"},
           {"0\n0 1", "1: found 2 numbers after the count 0, expected 0"},
           {"2\n1 0 1", "1: found 3 numbers after the count 2, expected 4"},
           {"1\n3 0", "2: found '3', expected a variable index (0 to 2)"},
           {"1\n1 3", "2: found '3', expected a value of variable 1 (0 to 2)"},
           {"1\n1 -1", "2: found '-1', expected a count, a variable or a value"},
           {"1\nrain yes", "2: found 'rain', expected a count, a variable or a value"},
           {"2\n1 0\n1 2", "3: found variable 1 observed as 2, expected its earlier value 0"}}) {
    EXPECT_THAT(message_of([&] { evidence(refusal.text); }), is_located(refusal.message));
  }
}

TEST_F(BesideAModel, EvidenceIsFoundWhicheverIsCompressed) {
  EXPECT_EQ(find_evidence_file(path("m.uai")), std::nullopt);
  save("m.uai.evid", "");
  save("n.erg.evid.gz", "");
  EXPECT_EQ(find_evidence_file(path("m.uai")), path("m.uai.evid"));
  EXPECT_EQ(find_evidence_file(path("m.uai.xz")), path("m.uai.evid"));
  EXPECT_EQ(find_evidence_file(path("n.erg")), path("n.erg.evid.gz"));
  EXPECT_EQ(find_evidence_file("-"), std::nullopt);
}

TEST_F(BesideAModel, ObservationsTakeNamesOrIndices) {
  Evidence seen;
  observe(seen, model_, "rain", "yes");
  observe(seen, model_, "0", "1");
  observe(seen, model_, "1", "2");
  EXPECT_EQ(message_of([&] { observe(seen, model_, "snow", "no"); }),
            "found the unknown variable 'snow', expected a name in the model or an index below 3");
  EXPECT_EQ(message_of([&] { observe(seen, model_, "rain", "2"); }),
            "found the unknown state '2' of variable 'rain', expected one of 'no', 'yes'");
  EXPECT_EQ(message_of([&] { observe(seen, model_, "rain", "no"); }),
            "found variable 'rain' observed as 'no', expected its earlier value 'yes'");
  EXPECT_EQ(seen, (Evidence{{0, 1}, {1, 2}}));
}

TEST_F(BesideAModel, AnOrderIsReadBack) {
  const std::vector expected{2, 0, 1};
  EXPECT_EQ(order("# a note\n3 2 0 1"), expected);
  write_order(path("order.gz"), expected);
  EXPECT_EQ(read_order(path("order.gz"), model_), expected);
}

TEST_F(BesideAModel, AWrongOrderIsRefused) {
  for (const Refusal& refusal : std::initializer_list<Refusal>{
           {"2 0 1", "1: found '2', expected the model's number of variables (3)"},
           {"3\n1 2 3", "2: found '3', expected a variable index (0 to 2)"},
           {"3\n0 1\n0", "3: found variable 0 a second time, expected each variable once"},
           {"3\n0 1", "2: found the end of the file, expected a variable index"},
           {"3\n0 1 2\n0", "3: found '0', expected the end of the file"}}) {
    EXPECT_THAT(message_of([&] { order(refusal.text); }), is_located(refusal.message));
  }
}

using CaseFiles = InFolder;

TEST_F(CaseFiles, ASuspectColumnIsRefusedUnlessTheCallerTakesWarnings) {
  Model model;
  model.add_variable(2, "rain", {"no", "yes"});
  model.add_variable(2, "grass", {"dry", "wet"});
  EXPECT_EQ(read_cases(save("c", "plot,rain\n7,yes\n"), model).at(0).evidence, (Evidence{{0, 1}}));
  const auto file = save("c", "lawn,rain\nwet,yes\n");
  EXPECT_THAT(message_of([&] { read_cases(file, model); }),
              HasSubstr(":1: found the column 'lawn', expected the variable 'grass'"));
  std::string heard;
  const auto listen = [&](const ReadNotice& notice) { heard += notice.message; };
  EXPECT_EQ(read_cases(file, model, {.on_notice = listen}).size(), 1U);
  EXPECT_THAT(heard, HasSubstr("its cells are states of 'grass'"));
}

}  // namespace
}  // namespace costshift::testing
