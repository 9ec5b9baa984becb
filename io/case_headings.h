#pragma once

#include <cstddef>
#include <vector>

#include "io/cases.h"
#include "io/cell_names.h"

namespace costshift {

/// Whether this is one of the two columns that Netica adds to its cases, IDnum and NumCases.
bool is_netica_heading(std::string_view heading);

/// Keeps a misspelt variable from passing for a column of identifiers or remarks. Throws InputError
/// for a carried column that is almost surely meant as a variable, warns of one that may be, and
/// mentions the rest. `has_column` tells the variables that the header does name.
void check_carried_columns(const CaseFile& file, std::size_t header_line,
                           const std::vector<bool>& has_column, const Model& model,
                           CellNames& names, ReadContext& context);

}  // namespace costshift
