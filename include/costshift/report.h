#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "costshift/model.h"
#include "costshift/result.h"
#include "costshift/solve.h"

namespace costshift {

/// The result as one line of JSON, as `costshift solve --json` prints it. The key `solutions` is
/// there if `list_solutions` is set or the result has several.
std::string to_json(const Model& model, const Result& result, bool list_solutions = false);

/// One JSON object whose `samples` holds a result for each sample of evidence.
std::string to_json(const Model& model, std::span<const Result> samples,
                    bool list_solutions = false);

/// The same two for `partition`, or for `marginals`.
std::string to_json(const Model& model, const SumResult& result, bool with_marginals);
std::string to_json(const Model& model, std::span<const SumResult> samples, bool with_marginals);

/// The result of `sample`, as `costshift sample --json` prints it.
std::string to_json(const Model& model, const SampleResult& result);

/// The description as one line of JSON, as `costshift info --json` prints it.
std::string to_json(const Description& description);

/// The name that a trace gives to an event, such as "solution".
std::string_view name_of(Progress::Event event);

/// One line of a trace, without its line end. The `first` line also states the format's version.
std::string trace_line(const Model& model, const Progress& progress, bool first,
                       std::optional<int> sample = {});

/// Drawings in the DOT language of Graphviz.
std::string join_graph_dot(const Model& model, const Description& description);
std::string pseudo_tree_dot(const Model& model, const Description& description,
                            const Evidence& evidence = {});

/// A rule of a conflict in words, such as "all-different 'row 1' over a, b, c".
std::string describe_rule(const Model& model, const HardRule& rule);

/// The cost that `score` stands for, with exactly the model's decimals.
std::string format_cost(const CostScale& scale, double score);

/// `text` made safe for a terminal: each byte of a control character, or outside valid UTF-8,
/// becomes \xNN.
std::string printable(std::string_view text);

}  // namespace costshift
