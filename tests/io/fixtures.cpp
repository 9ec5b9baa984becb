#include "tests/io/fixtures.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <stdexcept>

namespace costshift::testing {

void expect_refusals(Format format, std::initializer_list<Refusal> refusals) {
  for (const Refusal& refusal : refusals) {
    EXPECT_THAT(message_of([&] { parse_model(refusal.text, format, "file"); }),
                ::testing::StartsWith("file:" + refusal.message))
        << refusal.text;
  }
}

std::string kept_input(std::string_view name) {
  return bytes_of(std::filesystem::path(COSTSHIFT_SOURCE_DIR) / "tests/fuzz/inputs" / name);
}

Reading read_aloud(std::string_view text, Format format, AxisOrder order) {
  Reading reading;
  const auto hear = [&reading](const ReadNotice& notice) {
    reading.notices += notice.kind == ReadNotice::Kind::kNote ? "note: " : "warning: ";
    reading.notices += notice.message + '\n';
  };
  reading.model = parse_model(text, format, "file", {.axis_order = order, .on_notice = hear});
  return reading;
}

std::vector<int> scope_of(const Model& model, int factor) {
  const auto scope = model.factor(factor).scope;
  return {scope.begin(), scope.end()};
}

void expect_weights(const Model& model, int factor, const std::vector<double>& weights) {
  std::vector<double> scores = weights;
  for (double& score : scores) score = std::log10(score);
  expect_scores(model, factor, scores);
}

void expect_scores(const Model& model, int factor, const std::vector<double>& scores) {
  ASSERT_LT(factor, model.factor_count());
  const auto actual = model.factor(factor).scores;
  EXPECT_THAT(std::vector(actual.begin(), actual.end()),
              ::testing::Pointwise(::testing::DoubleNear(1e-12), scores))
      << "factor " << factor;
}

void expect_same_tables(const Model& actual, const Model& expected, double tolerance) {
  ASSERT_EQ(actual.domain_sizes(), expected.domain_sizes());
  ASSERT_EQ(actual.factor_count(), expected.factor_count());
  for (int factor = 0; factor < expected.factor_count(); ++factor) {
    ASSERT_EQ(scope_of(actual, factor), scope_of(expected, factor));
    const auto scores = expected.factor(factor).scores;
    for (std::size_t at = 0; at < scores.size(); ++at) {
      ASSERT_THAT(actual.factor(factor).scores[at], ::testing::DoubleNear(scores[at], tolerance))
          << "factor " << factor << ", entry " << at;
    }
  }
}

std::string names_in(const Model& model) {
  std::string names;
  for (int variable = 0; variable < model.variable_count(); ++variable) {
    names.append(variable == 0 ? "" : " ").append(model.variable_name(variable));
    for (int value = 0; value < model.domain_sizes()[variable]; ++value) {
      names.append(value == 0 ? "(" : ",").append(model.state_name(variable, value));
    }
    names += ')';
  }
  return names;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string bytes_of(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

InFolder::InFolder() {
  std::string pattern = std::filesystem::temp_directory_path() / "costshift-test-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  folder_ = pattern;
}

InFolder::~InFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::filesystem::path InFolder::save(std::string_view name, std::string_view bytes) const {
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

std::vector<std::string> InFolder::listing() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    names.push_back(entry.path().filename());
  }
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace costshift::testing
