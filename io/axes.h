#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "costshift/io.h"
#include "io/model_builder.h"

// The orders in which programs list a table's entries. The model's own, and that of most formats,
// has the last variable of the scope fastest. In a conditional table that is the child.

namespace costshift {

/// The variables of `scope` (parents, then child) as `order` nests them, slowest first.
std::vector<int> axes_of(std::span<const int> scope, AxisOrder order);

/// Adds a factor whose entries are listed along `axes`, a permutation of `scope`.
void add_factor_along(ModelBuilder& builder, std::vector<int> scope, std::span<const int> axes,
                      std::vector<double> listed);

/// How to ask for `order`, for a message.
std::string option_for(AxisOrder order);

/// Says that the file shows itself to be `dialect`, and how to overrule that.
void note_dialect(const ReadContext& context, std::string_view dialect);

/// Watches the conditional tables of a file for signs that they are read along the wrong axes.
///
/// One table proves nothing: those of a pedigree have evidence multiplied in, and a few then sum to
/// 1 along some axis by chance. So the sign counts only if it explains most of the odd tables.
class AxisCheck {
 public:
  /// The tables are read as `assumed`. If they look the other way round, the warning blames
  /// `suspect`, which is `other`.
  AxisCheck(AxisOrder assumed, AxisOrder other, std::string_view suspect)
      : assumed_(assumed), other_(other), suspect_(suspect) {}

  /// The `child` is one of the scope.
  void look_at(const Model& model, std::span<const int> scope, int child,
               std::span<const double> listed);
  /// Warns if there is cause, unless the caller has settled the order.
  void report(const Model& model, const ReadContext& context) const;

 private:
  AxisOrder assumed_;
  AxisOrder other_;
  std::string_view suspect_;
  int like_other_ = 0;
  int along_a_parent_ = 0;
  int along_no_axis_ = 0;
  int first_odd_child_ = -1;
};

}  // namespace costshift
