#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/read_context.h"

namespace costshift {

/// A file of cases, with the columns that are no variables, such as identifiers and remarks. Those
/// are carried into the output.
struct CaseFile {
  std::vector<Case> cases;
  std::vector<std::string> carried_headings;
  /// Case by case, a cell for each of those headings.
  std::vector<std::string> carried_cells;

  std::span<const std::string> carried(std::size_t index) const {
    return std::span(carried_cells)
        .subspan(index * carried_headings.size(), carried_headings.size());
  }
};

CaseFile parse_case_file(std::string_view text, const Model& model, ReadContext& context);

}  // namespace costshift
