#include "solver/tabulated.h"

#include "graph/constraints/decompose.h"
#include "graph/constraints/wording.h"
#include "platform/arena.h"
#include "platform/resources.h"

namespace costshift {

Tabulated::Tabulated(const Model& model, const Options& options, const Control& control)
    : source_(model) {
  if (model.constraints().empty()) return;
  validate(options);
  room_ = 1.0 * usable_memory(options.memory_limit, usable_threads(options)) -
          1.0 * control.bytes_in_use - 2.0 * model.bytes();
}

bool Tabulated::fits() const {
  if (source_.constraints().empty()) return true;
  std::call_once(is_tried_, [&] { decomposed_ = decompose(source_, entries_that_fit(room_)); });
  return decomposed_.has_value();
}

const Model& Tabulated::tables() const {
  if (!fits()) throw InputError(too_large_as_tables(source_));
  return decomposed_ ? *decomposed_ : source_;
}

Control Tabulated::beside_source(Control control) const {
  if (!source_.constraints().empty()) control.bytes_in_use += source_.bytes();
  return control;
}

}  // namespace costshift
