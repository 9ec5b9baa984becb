#include "config/table.h"

#include "config/field.h"
#include "config/names.h"

namespace costshift::config {
namespace {

constexpr std::uint64_t kBillion = 1'000'000'000;
constexpr std::uint64_t kUnlimited = std::numeric_limits<std::uint64_t>::max();

constexpr Type kSwitch = {Kind::kSwitch};
constexpr Type kFile = {Kind::kPath, "FILE"};

constexpr Type integer(std::uint64_t min, std::uint64_t max, std::string_view placeholder = "N") {
  return {Kind::kInteger, placeholder, min, max};
}

constexpr Type number(std::uint64_t min, std::uint64_t max, std::string_view placeholder) {
  return {Kind::kNumber, placeholder, min, max};
}

constexpr Type size(std::uint64_t min) {
  return {Kind::kSize, "SIZE", min};
}

constexpr Type choice(std::span<const std::string_view> names) {
  return {.kind = Kind::kChoice, .placeholder = "NAME", .choices = names};
}

constexpr unsigned kRuns = kSolveCommand | kBoundCommand;
constexpr unsigned kSums = kMarginalsCommand | kPartitionCommand;
constexpr unsigned kAll = kRuns | kSums | kInfoCommand | kSampleCommand;

// clang-format off
constexpr Row kTable[] = {
  {"model", kRun<&RunConfig::model>, kFile, kAll, "Input", "none",
   "The model; - reads standard input."},
  {"format", kRun<&RunConfig::format>, choice(kFormatNames), kAll, "Input", "by extension",
   "The format of the model."},
  {"axis_order", kRun<&RunConfig::axis_order>, choice(kAxisOrderNames), kAll, "Input", "",
   "How the tables of a UAI, XMLBIF or XDSL file list their entries."},
  {"slices", kRun<&RunConfig::slices>, integer(1, kBillion), kAll, "Input", "the file's own number",
   "Unroll a dynamic network to this many slices."},
  {"evidence", kRun<&RunConfig::evidence>, kFile, kAll, "Input", "the .evid file beside the model",
   "Observed values."},
  {"find_evidence", kRun<&RunConfig::find_evidence>, kSwitch, kAll, "Input", "",
   "Use the evidence file beside the model unless another is named."},
  {"observe", kRun<&RunConfig::observe>, {Kind::kObservations, "VAR=VALUE"}, kAll, "Input", "none",
   "An observation, by name or index; repeatable."},
  {"likelihood", kRun<&RunConfig::likelihood>, {Kind::kLikelihoods, "VAR=W1,W2,..."}, kSolveCommand | kSums | kSampleCommand, "Input", "none",
   "Soft evidence: a weight for each state; repeatable."},
  {"query", kRun<&RunConfig::query>, {Kind::kVariables, "VAR"}, kSolveCommand | kMarginalsCommand | kSampleCommand, "Input", "all variables",
   "A variable to maximise or to report, while the rest are summed out; repeatable."},
  {"query_file", kRun<&RunConfig::query_file>, kFile, kSolveCommand | kMarginalsCommand | kSampleCommand, "Input", "none",
   "More such variables, from a UAI query file."},
  {"cases", kRun<&RunConfig::cases>, kFile, kSolveCommand | kSums, "Input", "none",
   "Answer each row of this CSV file, which has a column for each variable."},
  {"start", kListOrFile<&Options::start, &RunConfig::start>, {Kind::kStart, "FILE"}, kSolveCommand, "Input", "none",
   "An assignment to start from, as output holds it; it is repaired if partial or impossible."},
  {"beta", kOption<&Options::beta>, number(0, kUnlimited, "X"), kSums | kSampleCommand, "Input", "none",
   "Take a model of costs as a distribution, in which an assignment weighs exp(-X cost)."},

  {"threads", kOption<&Options::threads>, integer(1, 4096), kAll, "Limits", "the available CPUs",
   "Worker threads."},
  {"time_limit", kOption<&Options::time_limit>, number(0, kBillion, "SECONDS"), kAll, "Limits", "none",
   "Seconds of wall-clock time for the whole run, reading included."},
  {"memory_limit", kOption<&Options::memory_limit>, size(1), kAll, "Limits", "half of the available memory",
   "Peak resident memory of the whole run, in bytes or with a unit."},
  {"node_limit", kOption<&Options::node_limit>, integer(0, kUnlimited), kSolveCommand, "Limits", "none",
   "Stop after about this many AND nodes."},
  {"gap", kOption<&Options::gap>, {Kind::kGap, "X"}, kSolveCommand, "Limits", "none",
   "Stop once value and bound are within X, in costs or log10; X% is relative to the value."},
  {"cutoff", kOption<&Options::cutoff>, {Kind::kSignedNumber, "X"}, kSolveCommand, "Limits", "none",
   "Seek only assignments that are better than this cost or log10 value."},
  {"use_caller_arena", kOption<&Options::use_caller_arena>, kSwitch, 0, "Limits", "",
   "Run in the caller's TBB arena; the program ignores it."},

  {"heuristic", kOption<&Options::heuristic>, choice(kHeuristicNames), kSolveCommand, "Algorithm", "",
   "What guides the search."},
  {"search", kOption<&Options::search>, choice(kSearchNames), kSolveCommand, "Algorithm", "",
   "The exact search; auto uses both."},
  {"method", kOption<&Options::method>, choice(kMethodNames), kBoundCommand, "Algorithm", "",
   "The bounding scheme."},
  {"z", kOption<&Options::z>, integer(0, kBillion), kAll, "Algorithm", "chosen by the solver",
   "A mini-bucket holds at most N+1 variables."},
  {"solutions", kOption<&Options::solutions>, integer(1, kBillion, "M"), kSolveCommand, "Algorithm", "",
   "How many of the best assignments to find."},
  {"within", kOption<&Options::within>, number(0, kUnlimited, "X"), kSolveCommand, "Algorithm", "none",
   "Find every assignment within X of the best; solutions caps their number."},
  {"min_distance", kOption<&Options::min_distance>, integer(1, kBillion), kSolveCommand, "Algorithm", "",
   "Each solution is the best that differs from all before it in N variables or more."},
  {"order", kListOrFile<&Options::order, &RunConfig::order>, {Kind::kOrder, "FILE"}, kAll, "Algorithm", "searched for",
   "The elimination order, first eliminated first."},
  {"order_trials", kOption<&Options::order_trials>, integer(1, kBillion), kAll, "Algorithm", "chosen by the solver",
   "Randomised elimination orders to try."},
  {"iterations", kOption<&Options::iterations>, integer(0, kBillion), kRuns | kSums, "Algorithm", "until converged or out of time",
   "Sweeps of an iterative scheme."},
  {"schedule", kOption<&Options::schedule>, choice(kScheduleNames), kRuns, "Algorithm", "",
   "Updates of the iterative schemes: soft maxima, or the paper's plain averaging."},
  {"convergence", kOption<&Options::convergence>, number(0, kBillion, "GAIN"), kRuns, "Algorithm", "",
   "An iterative scheme stops once a sweep gains less than this share of all its gain (or of 1)."},
  {"simplify", kOption<&Options::simplify>, kSwitch, kRuns | kSums, "Algorithm", "",
   "Let auto, sums and the warm-up of JGLP shrink the model."},
  {"local_search", kOption<&Options::local_search>, kSwitch, kRuns, "Algorithm", "",
   "Improve assignments by local search."},
  {"cache_size", kOption<&Options::cache_size>, size(0), kSolveCommand, "Algorithm", "as memory allows",
   "Most bytes for the context cache; 0 turns it off."},
  {"samples", kOption<&Options::samples>, integer(0, kUnlimited), kSolveCommand | kSums | kSampleCommand, "Algorithm", "1, or for a sum as time allows",
   "Assignments to draw; for a sum that is not exact, from each proposal."},
  {"seed", kOption<&Options::seed>, integer(0, kUnlimited), kAll, "Algorithm", "",
   "Seed of every random choice."},
  {"tune", kOption<&Options::tune>, {Kind::kObservations, "KEY=VALUE"}, kRuns, "Algorithm", "none",
   "Change a number that steers a subsolver, for experiments; repeatable."},

  {"json", kRun<&RunConfig::json>, kSwitch, kAll, "Output", "",
   "Print the result as one JSON object."},
  {"quiet", kRun<&RunConfig::quiet>, kSwitch, kAll, "Output", "",
   "Show no progress."},
  {"statistics", kRun<&RunConfig::statistics>, kSwitch, kRuns | kSums, "Output", "",
   "End the report with what each subsolver took and found."},
  {"joint", kOption<&Options::joint>, kSwitch, kMarginalsCommand, "Output", "",
   "Also give the joint posterior of the query."},
  {"factor_marginals", kOption<&Options::factor_marginals>, kSwitch, kMarginalsCommand, "Output", "",
   "Also give the posterior of each factor's scope."},
  {"output", kRun<&RunConfig::output>, kFile, kRuns | kSums | kSampleCommand, "Output", "none",
   "Keep the best answer here, in the UAI competition's format; with cases or from sample, the rows."},
  {"trace", kRun<&RunConfig::trace>, kFile, kRuns | kSums, "Output", "none",
   "Log each phase, solution and bound as a line of JSON."},
  {"checkpoint", kOption<&Options::checkpoint>, kFile, kSolveCommand, "Output", "none",
   "Save the run here, and resume from this file if it exists."},
  {"checkpoint_every", kOption<&Options::checkpoint_every>, number(0, kBillion, "SECONDS"), kSolveCommand, "Output", "",
   "Seconds between saves of the checkpoint."},
  {"write_order", kRun<&RunConfig::write_order>, kFile, kRuns | kSums | kInfoCommand, "Output", "none",
   "Save the elimination order."},
  {"write_join_graph", kRun<&RunConfig::write_join_graph>, kFile, kInfoCommand, "Output", "none",
   "Save the mini-bucket join graph for Graphviz."},
  {"write_pseudo_tree", kRun<&RunConfig::write_pseudo_tree>, kFile, kInfoCommand, "Output", "none",
   "Save the pseudo tree for Graphviz."},
};
// clang-format on

}  // namespace

std::span<const Row> table() {
  return kTable;
}

}  // namespace costshift::config
