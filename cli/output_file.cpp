#include "cli/output_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cli/batches.h"
#include "cli/files.h"
#include "cli/summary.h"
#include "cli/terminal.h"
#include "io/result_file.h"

namespace costshift::cli {
namespace {

/// Nothing, unless the assignment is one of this model that the question allows.
std::optional<double> score_as_answer(const Model& model, const Question& question,
                                      const Assignment& assignment) {
  if (assignment.empty() || assignment.size() != model.visible_variable_count())
    return std::nullopt;
  for (int variable = 0; variable < assignment.size(); ++variable) {
    if (assignment[variable] >= model.domain_sizes()[variable]) return std::nullopt;
  }
  for (const auto& [variable, value] : question.evidence) {
    if (assignment[variable] != value) return std::nullopt;
  }
  double score = model.score(assignment);
  for (const auto& [variable, weights] : question.likelihoods) {
    score += std::log10(weights[assignment[variable]]);
  }
  const double forbidden = model.cost_scale().value_or(CostScale()).forbidden_score;
  return score > forbidden ? std::optional(score) : std::nullopt;
}

}  // namespace

std::size_t OutputFile::most_bytes(const Request& request, const Inputs& inputs) {
  constexpr std::size_t kBytesPerNumber = 24;
  if (request.config.output.empty()) return 0;
  const Model& model = inputs.model;
  std::size_t line = sizeof(std::string) + 2 * kBytesPerNumber;
  const auto add = [&](int variable) {
    const int states = model.domain_sizes()[variable];
    line += 1 + std::to_string(states).size();
    if (inputs.question.query) line += 1 + std::to_string(variable).size();
    if (request.action == Request::Action::kMarginals) line += kBytesPerNumber * states;
  };
  if (inputs.question.query) {
    for (const int variable : *inputs.question.query) add(variable);
    if (request.action == Request::Action::kMarginals) line += 2 * model.visible_variable_count();
  } else if (request.action != Request::Action::kPartition) {
    for (int variable = 0; variable < model.visible_variable_count(); ++variable) add(variable);
  }
  // The solver's allowance for copies of the model covers one line.
  return line * (inputs.samples.size() - 1);
}

OutputFile::OutputFile(const Request& request, const Inputs& inputs)
    : request_(request),
      inputs_(inputs),
      lines_(inputs.samples.size(),
             request.action == Request::Action::kPartition ? partition_line({}) : mpe_line({})),
      has_result_(lines_.size()) {
  const RunConfig& config = request.config;
  if (!has_contents(config.output)) return;
  const SavedResults earlier =
      read_result_file(config.output, inputs.memory.room_to_read(inputs.model.bytes()));
  earlier_results_ = earlier.count;
  // The file is written at each improvement, and so may be ahead of the checkpoint of a killed run.
  if (!config.options.checkpoint.empty()) {
    earlier_score_ = score_as_answer(inputs.model, inputs.question, earlier.assignment);
  }
}

std::string OutputFile::partition_line(const SumResult& result) const {
  if (!task().empty()) return pr_line(result);
  const auto is_weighted = [](const WeightedPotential& table) {
    return std::ranges::any_of(table.potential,
                               [](double score) { return score != 0 && score != kImpossible; });
  };
  return counting_lines(result,
                        !inputs_.question.likelihoods.empty() ||
                            std::ranges::any_of(inputs_.model.stored_tables(), is_weighted));
}

/// The model counting competition's file names none.
std::string_view OutputFile::task() const {
  const RunConfig& config = request_.config;
  const auto format =
      config.format.empty() ? format_from_path(config.model) : format_from_name(config.format);
  if (request_.action == Request::Action::kPartition && format == Format::kCnf &&
      inputs_.samples.size() == 1 && config.output.extension() != ".PR")
    return "";
  if (request_.sums()) return request_.action == Request::Action::kMarginals ? "MAR" : "PR";
  return inputs_.question.query ? "MMAP" : "MPE";
}

void OutputFile::set(std::size_t sample, const Result& result) {
  const Solution none;
  const Solution& best = result.solutions.empty() ? none : result.solutions.front();
  const auto& query = inputs_.question.query;
  std::string line = query ? mmap_line(*query, best.assignment) : mpe_line(best.assignment);
  const std::lock_guard lock(mutex_);
  score_ = best.score;
  // That nothing beats the cutoff is no reason to give up the assignment which set it.
  const bool is_cut_off = result.status == Status::kInfeasible && result.upper_bound;
  is_proved_ = result.status == Status::kOptimal || result.status == Status::kInfeasible;
  set_line(sample, std::move(line), is_known(result) && !(is_cut_off && lines_.size() == 1));
}

void OutputFile::set(std::size_t sample, const SumResult& result) {
  std::string line = task() == "MAR" ? mar_line(result) : partition_line(result);
  const std::lock_guard lock(mutex_);
  set_line(sample, std::move(line), is_known(result));
}

void OutputFile::set_line(std::size_t sample, std::string line, bool has_result) {
  line.shrink_to_fit();
  lines_[sample] = std::move(line);
  if (has_result && !has_result_[sample]) ++results_;
  if (has_result) has_result_[sample] = true;
}

bool OutputFile::is_outscored() const {
  return earlier_score_ && !is_proved_ && score_ < *earlier_score_;
}

bool OutputFile::save() {
  std::unique_lock lock(mutex_);
  if (results_ < std::min(earlier_results_, lines_.size()) || is_outscored()) return false;
  // One line is copied, so that a slow disk does not hold up the solver. Many would not fit.
  std::vector<std::string> copy;
  if (lines_.size() == 1) {
    copy = lines_;
    lock.unlock();
  }
  write_result_file(request_.config.output, task(), lock.owns_lock() ? lines_ : copy);
  return true;
}

void OutputFile::explain_kept() const {
  const std::lock_guard lock(mutex_);
  const std::filesystem::path& path = request_.config.output;
  if (results_ == 0) return note_kept(path);
  const Model& model = inputs_.model;
  const std::string merit =
      is_outscored() ? fmt::format("a better assignment ({} {})", value_label(model),
                                   format_score(model, *earlier_score_))
                     : fmt::format("results for more samples than this run's {}", results_);
  note(fmt::format("{} has {}, so it is left as it was", path.string(), merit));
}

}  // namespace costshift::cli
