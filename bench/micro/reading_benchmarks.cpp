// How fast UAI text in memory becomes a model, in megabytes (10^6 bytes) per second of CPU time.

#include <benchmark/benchmark.h>
#include <fmt/format.h>

#include <iterator>
#include <random>
#include <string>

#include "costshift/io.h"

namespace costshift {
namespace {

/// A chain of pairwise tables, whose entries are spelled by the fmt pattern `entry`.
std::string chain_text(int factors, int domain_size, const char* entry) {
  std::string text = fmt::format("MARKOV\n{}\n", factors + 1);
  const auto out = std::back_inserter(text);
  for (int variable = 0; variable <= factors; ++variable) fmt::format_to(out, "{} ", domain_size);
  fmt::format_to(out, "\n{}\n", factors);
  for (int first = 0; first < factors; ++first) fmt::format_to(out, "2 {} {}\n", first, first + 1);
  std::mt19937_64 random(1);
  std::uniform_real_distribution<double> weight;
  for (int factor = 0; factor < factors; ++factor) {
    fmt::format_to(out, "\n{}\n", domain_size * domain_size);
    for (int at = 1; at <= domain_size * domain_size; ++at) {
      fmt::format_to(out, fmt::runtime(entry), weight(random));
      text += at % domain_size == 0 ? '\n' : ' ';
    }
  }
  return text;
}

void read(benchmark::State& state, Format format, int factors, int domain_size, const char* entry) {
  const std::string text = chain_text(factors, domain_size, entry);
  for ([[maybe_unused]] const auto iteration : state) {
    Model model = parse_model(text, format);
    state.PauseTiming();  // freeing the model is no part of reading it
    model = {};
    state.ResumeTiming();
  }
  state.counters["MB"] = {static_cast<double>(text.size()) / 1e6,
                          benchmark::Counter::kIsIterationInvariantRate};
}

BENCHMARK_CAPTURE(read, two_decimals, Format::kUai, 1000, 40, "{:.2f}");
BENCHMARK_CAPTURE(read, six_decimals, Format::kUai, 1000, 40, "{:.6f}");
BENCHMARK_CAPTURE(read, exponents, Format::kUai, 1000, 40, "{:.6e}");
BENCHMARK_CAPTURE(read, seventeen_digits, Format::kUai, 1000, 40, "{:.17g}");
BENCHMARK_CAPTURE(read, tiny_tables, Format::kUai, 200'000, 2, "{:.6f}");
BENCHMARK_CAPTURE(read, logarithms, Format::kLg, 1000, 40, "-{:.6f}");

}  // namespace
}  // namespace costshift
