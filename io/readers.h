#pragma once

#include <string_view>
#include <vector>

#include "costshift/model.h"
#include "io/read_context.h"

// One parser per format. Each takes decoded text.

namespace costshift {

Model parse_uai(std::string_view text, ReadContext& context);
Model parse_lg(std::string_view text, ReadContext& context);
Model parse_ergo(std::string_view text, ReadContext& context);
Model parse_bif(std::string_view text, ReadContext& context);
Model parse_xmlbif(std::string_view text, ReadContext& context);
Model parse_wcsp(std::string_view text, ReadContext& context);
Model parse_cfn(std::string_view text, ReadContext& context);
Model parse_net(std::string_view text, ReadContext& context);
Model parse_xdsl(std::string_view text, ReadContext& context);
Model parse_fg(std::string_view text, ReadContext& context);
Model parse_cnf(std::string_view text, ReadContext& context);
Model parse_wcnf(std::string_view text, ReadContext& context);
Model parse_qpbo(std::string_view text, ReadContext& context);
Model parse_dne(std::string_view text, ReadContext& context);
Model parse_dsc(std::string_view text, ReadContext& context);

/// For a model that is not dynamic: throws InputError if the caller has asked for slices.
void refuse_slices(const ReadContext& context);

std::vector<Evidence> parse_evidence(std::string_view text, const Model& model,
                                     ReadContext& context);
std::vector<int> parse_query(std::string_view text, const Model& model, ReadContext& context);
std::vector<int> parse_start(std::string_view text, const Model& model, ReadContext& context);
std::vector<int> parse_order(std::string_view text, const Model& model, ReadContext& context);

/// The first few states of the variable, for a message.
std::string list_states(const Model& model, int variable);

}  // namespace costshift
