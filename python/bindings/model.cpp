#include <numeric>
#include <utility>

#include "costshift/config.h"
#include "costshift/io.h"
#include "python/bindings/background.h"
#include "python/bindings/bindings.h"
#include "python/bindings/shutdown.h"

namespace costshift::python {
namespace {

using Entries = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

using Scopes = nb::ndarray<const int, nb::ndim<2>, nb::c_contig, nb::device::cpu>;

template <auto add>
void add_rows(Model& model, const Scopes& scopes, const Entries& tables, const Entries& weights) {
  (model.*add)({static_cast<int>(scopes.shape(1)),
                {scopes.data(), scopes.size()},
                {tables.data(), tables.size()},
                {weights.data(), weights.size()}});
}

std::vector<double> copy_of(const Entries& entries) {
  return {entries.data(), entries.data() + entries.size()};
}

// Names in files need not be UTF-8. They cross over as Python's file names do.
nb::object to_text(const std::string& name) {
  return nb::bytes(name.data(), name.size()).attr("decode")("utf-8", "surrogateescape");
}

std::string from_text(const nb::str& name) {
  const auto bytes = nb::cast<nb::bytes>(name.attr("encode")("utf-8", "surrogateescape"));
  return {bytes.c_str(), bytes.size()};
}

std::optional<Format> named_format(const std::optional<std::string>& name) {
  if (!name) return {};
  if (const auto format = format_from_name(*name)) return format;
  throw OptionError("format: found '" + *name +
                    "', expected uai, lg, ergo, bif, xmlbif, wcsp, cfn, net, xdsl, fg, cnf, wcnf, "
                    "qpbo, dne or dsc");
}

AxisOrder named_axis_order(const std::string& name) {
  if (const auto order = axis_order_from_name(name)) return *order;
  throw OptionError("axis_order: found '" + name +
                    "', expected auto, standard, child-slowest, pgmpy or pyagrum");
}

using Path = std::filesystem::path;
using Limit = std::optional<std::string>;

/// Calls `read(options)` without the GIL, and so that Ctrl-C ends it. Appends to `notices` whether
/// each is a warning, and its text.
template <class Read>
auto read_interruptibly(const Limit& memory_limit, nb::list notices, const Read& read) {
  std::vector<ReadNotice> heard;
  ReadOptions options;
  options.on_notice = [&heard](const ReadNotice& notice) { heard.push_back(notice); };
  if (memory_limit) options.memory_limit = parse_size(*memory_limit);
  decltype(read(options)) content;
  auto interruption = run_in_background([&](const Control& control) {
    options.should_stop = [stop = control.stop] { return stop.stop_requested(); };
    content = read(options);
  });
  if (interruption) throw std::move(*interruption);
  for (const auto& [kind, message] : heard) {
    notices.append(nb::make_tuple(kind == ReadNotice::Kind::kWarning, to_text(message)));
  }
  return content;
}

Model model_in(const Path& path, const Limit& memory_limit, const nb::list& notices,
               const std::optional<std::string>& format, const std::string& axis_order,
               std::optional<int> slices) {
  return read_interruptibly(memory_limit, notices, [&](ReadOptions options) {
    options.format = named_format(format);
    options.axis_order = named_axis_order(axis_order);
    options.slices = slices;
    return read_model(path, options);
  });
}

std::vector<Evidence> evidence_in(const Path& path, const Limit& memory_limit,
                                  const nb::list& notices, const Model& model) {
  return read_interruptibly(memory_limit, notices, [&](const ReadOptions& options) {
    return read_evidence(path, model, options);
  });
}

std::vector<int> query_in(const Path& path, const Limit& memory_limit, const nb::list& notices,
                          const Model& model) {
  return read_interruptibly(memory_limit, notices, [&](const ReadOptions& options) {
    return read_query(path, model, options);
  });
}

nb::list cases_in(const Path& path, const Limit& memory_limit, const nb::list& notices,
                  const Model& model) {
  const auto read = [&](const ReadOptions& options) { return read_cases(path, model, options); };
  nb::list rows;
  for (const Case& row : read_interruptibly(memory_limit, notices, read)) {
    rows.append(nb::make_tuple(row.line, row.evidence, to_text(row.error)));
  }
  return rows;
}

void write_unlocked(const std::filesystem::path& path, const Model& model,
                    const std::optional<std::string>& format) {
  const Unlocked unlocked;
  const NativeWork counted;
  write_model(path, model, named_format(format));
}

int factor_with_table(const Model& model, int index) {
  if (model.hidden_variable_count() == 0) return index;
  const int factor = own_factors(model).at(index);
  for (const int variable : model.scope(factor)) {
    if (variable < model.visible_variable_count()) continue;
    throw InputError("factor " + std::to_string(index) +
                     " is too wide for one table, and is kept as a chain of small ones");
  }
  return factor;
}

void bind_class(nb::module_& module) {
  nb::class_<Model> type(module, "Model");
  bind_pickling(type);
  type.def("add_noisy_or", &Model::add_noisy_or)
      .def("add_noisy_max", &Model::add_noisy_max)
      .def("add_noisy_node", [](Model& model, int child, std::vector<int> parents,
                                std::vector<double> draws, bool lowest_wins) {
        model.add_noisy_node({child, std::move(parents), std::move(draws), lowest_wins});
      });
  bind_constraints(type);
  type.def(nb::init<>())
      .def("add_variable", &Model::add_variable)
      .def("add_factor", [](Model& model, const std::vector<int>& scope,
                            const Entries& weights) { model.add_factor(scope, copy_of(weights)); })
      .def("add_scores", [](Model& model, const std::vector<int>& scope,
                            const Entries& scores) { model.add_scores(scope, copy_of(scores)); })
      .def("add_variables", &Model::add_variables)
      .def("add_costs", add_rows<&Model::add_costs>)
      .def("add_many_scores", add_rows<&Model::add_many_scores>)
      .def("add_many_factors", add_rows<&Model::add_many_factors>)
      .def("set_costs", [](Model& model, int decimals) { model.set_cost_scale({decimals}); })
      .def("cost_of",
           [](const Model& model, double score) {
             const std::optional<CostScale>& scale = model.cost_scale();
             return scale ? std::optional(scale->cost(score)) : std::nullopt;
           })
      .def("variable_count", &Model::variable_count)
      .def("hidden_variable_count", &Model::hidden_variable_count)
      .def("factor_count", &Model::factor_count)
      .def("domain_sizes", &Model::domain_sizes)
      .def("domain_size",
           [](const Model& model, int variable) { return model.domain_sizes().at(variable); })
      .def("has_names", &Model::has_names)
      .def("variable_name",
           [](const Model& model, int variable) { return to_text(model.variable_name(variable)); })
      .def("state_name", [](const Model& model, int variable,
                            int value) { return to_text(model.state_name(variable, value)); })
      .def("find_variable",
           [](const Model& model, const nb::str& name) {
             return model.find_variable(from_text(name));
           })
      .def("find_state",
           [](const Model& model, int variable, const nb::str& name) {
             return model.find_state(variable, from_text(name));
           })
      .def("scope",
           [](const Model& model, int index) {
             const std::span<const int> scope = model.scope(factor_with_table(model, index));
             return std::vector(scope.begin(), scope.end());
           })
      .def("table",
           [](const Model& model, int index) {
             return as_bytes(model.table(factor_with_table(model, index)));
           })
      .def("set_table",
           [](Model& model, int index, const Entries& entries) {
             model.set_table(factor_with_table(model, index), {entries.data(), entries.size()});
           })
      .def("revision", &Model::revision)
      .def("score", &Model::score);
}

}  // namespace

std::vector<int> own_factors(const Model& model) {
  constexpr int kDefinition = -1;
  std::vector<int> factors(model.factor_count());
  std::iota(factors.begin(), factors.end(), 0);
  for (const int factor : model.definitions()) factors[factor] = kDefinition;
  std::erase(factors, kDefinition);
  return factors;
}

void bind_model(nb::module_& module) {
  bind_class(module);
  const auto bind_reader = [&](const char* name, auto function, const auto&... arguments) {
    module.def(name, function, nb::arg("path"), nb::arg("memory_limit").none(), nb::arg("notices"),
               arguments...);
  };
  bind_reader("read_model", model_in, nb::arg("format").none(), nb::arg("axis_order"),
              nb::arg("slices").none());
  bind_reader("read_evidence", evidence_in, nb::arg("model"));
  bind_reader("read_query", query_in, nb::arg("model"));
  bind_reader("read_cases", cases_in, nb::arg("model"));
  module.def("read_start", read_start);
  module.def("write_model", write_unlocked, nb::arg("path"), nb::arg("model"),
             nb::arg("format").none());
}

}  // namespace costshift::python
