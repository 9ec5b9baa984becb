#pragma once

#include <cstddef>

#include "costshift/model.h"
#include "costshift/result.h"
#include "report/text.h"

namespace costshift::report {

/// These write what `to_json` returns, piece by piece. `peak_bytes` is the peak of resident memory,
/// which takes longer to look up than a small result takes to write.
void write_json(TextBuffer& out, const Model& model, const Result& result, bool list_solutions,
                std::size_t peak_bytes);
void write_json(TextBuffer& out, const Model& model, const SumResult& result, bool with_marginals,
                std::size_t peak_bytes);

void write_json(TextBuffer& out, const Model& model, const SampleResult& result);

}  // namespace costshift::report
