#include <unistd.h>

#include <array>

#include "platform/atomic_file.h"
#include "tests/io/fixtures.h"
#include "tests/support/random_models.h"

namespace costshift::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Writing : public InFolder {
 protected:
  Model through(std::string_view name, const Model& model) const {
    write_model(path(name), model);
    return read_model(path(name));
  }
};

Model one_table(const std::vector<double>& scores) {
  Model model;
  model.add_scores({model.add_variable(static_cast<int>(scores.size()))}, scores);
  return model;
}

TEST_F(Writing, UaiAndLgKeepEveryTable) {
  for (int seed = 0; seed < 40; ++seed) {
    const Model model = random_model(seed);
    for (const char* name : {"m.uai", "m.LG", "m.uai.gz", "m.lg.bz2"}) {
      expect_same_tables(through(name, model), model, 1e-13);
    }
  }
}

TEST_F(Writing, UaiKeepsShortDecimalsShort) {
  const std::string text = "MARKOV\n2\n2 2\n1\n2 1 0\n\n4\n0.3 0\n1 1e-05\n";
  write_model(path("m.uai"), parse_model(text, Format::kUai));
  EXPECT_EQ(bytes_of(path("m.uai")), text);
}

TEST_F(Writing, WeightsBeyondADoubleSurvive) {
  const Model model = one_table({-5000.25, -310.5, 400, kImpossible});
  for (const char* name : {"m.uai", "m.lg"}) expect_same_tables(through(name, model), model, 1e-11);
}

TEST_F(Writing, CfnKeepsCostsAndTheirBoundExactly) {
  for (int seed = 0; seed < 100; ++seed) {
    const Model model = random_cost_model(seed);
    EXPECT_EQ(enumerate_scores(through("m.cfn", model)), enumerate_scores(model)) << seed;
  }
}

TEST_F(Writing, ACostIsMinusTheNaturalLogarithmOfAWeight) {
  const Model costs = through("m.cfn", one_table({-1, 0, kImpossible}));
  EXPECT_THAT(bytes_of(path("m.cfn")), HasSubstr(R"([2.302585093, 0.000000000, "inf"])"));
  for (const char* name : {"m.uai", "m.lg"}) {
    expect_same_tables(through(name, costs), one_table({-1, 0, kImpossible}), 1e-9);
  }
}

TEST_F(Writing, CfnMovesTheLeastCostOfAWideTableIntoAConstant) {
  const std::string text = "n 4 2 2 99  1 1 1 2  4 0 1 2 3 5 1 0 0 0 1 7  3 1 2 3 4 0";
  const Model model = through("m.cfn", parse_model(text, Format::kWcsp));
  expect_scores(model, 0, {0, -2});
  expect_scores(model, 1, {-4, -4});
  expect_scores(model, 2, {-5});
}

TEST_F(Writing, CfnChangesOnlyTheNamesThatOtherReadersReject) {
  Model model;
  model.add_variable(3, "X ray", {"<5", "5-12", "très"});
  model.add_variable(2, "X_ray", {"a\"b", "a:b"});
  model.add_variable(2);
  EXPECT_EQ(names_in(through("m.cfn", model)), "X_ray_0(<5,_5-12,très) X_ray(a_b,a_b_1) _2(0,1)");
}

TEST_F(Writing, ARefusalLeavesTheOldFile) {
  const auto refusal = [&](const char* name) {
    save(name, "old");
    std::string message = message_of<OutputError>([&] { through(name, one_table({0, -1e10})); });
    EXPECT_EQ(bytes_of(path(name)), "old");
    return message;
  };
  EXPECT_THAT(refusal("m.uai"), HasSubstr("LG can hold it"));
  EXPECT_THAT(refusal("m.cfn"), HasSubstr("LG can hold them"));
  EXPECT_THAT(refusal("m.bif"), HasSubstr("the format must be .uai, .lg or .cfn"));
  EXPECT_THAT(listing(), ElementsAre("m.bif", "m.cfn", "m.uai"));
}

TEST_F(Writing, AResultCountsItsSamplesOnlyIfThereAreSeveral) {
  write_uai_result(path("r"), std::vector<Assignment>{{1, 0, 12}});
  EXPECT_EQ(bytes_of(path("r")), "MPE\n3 1 0 12\n");
  write_uai_result(path("r"), std::vector<Assignment>{{1}, {}});
  EXPECT_EQ(bytes_of(path("r")), "MPE\n2\n1 1\n0\n");
}

TEST_F(Writing, AFileChangesOnlyOnCommit) {
  AtomicFile(save("f", "old")).write("abandoned");
  AtomicFile file(path("f"));
  file.write("new");
  EXPECT_EQ(bytes_of(path("f")), "old");
  file.commit();
  EXPECT_EQ(bytes_of(path("f")), "new");
  EXPECT_THAT(listing(), ElementsAre("f"));
}

TEST_F(Writing, AReplacedFileKeepsItsPermissionsAndLinks) {
  const fs::perms only_owner = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(save("f", "old"), only_owner);
  fs::create_symlink("f", path("link"));
  write_atomically(path("link"), "new");
  EXPECT_TRUE(fs::is_symlink(path("link")));
  EXPECT_EQ(bytes_of(path("f")), "new");
  EXPECT_EQ(fs::status(path("f")).permissions(), only_owner);
}

TEST_F(Writing, AnUnwritablePathIsKnownInAdvance) {
  const auto refusal = [&](const char* name) {
    return message_of<OutputError>([&] { check_writable(path(name)); });
  };
  fs::create_symlink("loop", path("loop"));
  EXPECT_THAT(refusal("absent/f"), HasSubstr("absent/f: cannot write: No such file"));
  EXPECT_THAT(refusal("."), HasSubstr("Is a directory"));
  EXPECT_THAT(refusal("loop"), HasSubstr("symbolic links"));
  check_writable(path("f"));
  EXPECT_THAT(listing(), ElementsAre("loop"));
}

TEST_F(Writing, AClosedPipeIsAnErrorAndNoSignal) {
  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  close(ends[0]);
  const std::string name = "/dev/fd/" + std::to_string(ends[1]);
  EXPECT_THAT(message_of<OutputError>([&] { write_atomically(name, "text"); }),
              HasSubstr("cannot write: Broken pipe"));
  close(ends[1]);
}

}  // namespace
}  // namespace costshift::testing
