#pragma once

#include <string>

#include "costshift/errors.h"

namespace costshift {

/// Whether to check the invariants that cost as much as the work itself. Sanitizer builds do.
#ifdef COSTSHIFT_AUDIT
inline constexpr bool kAudit = true;
#else
inline constexpr bool kAudit = false;
#endif

/// States an invariant. A run that breaks one keeps its incumbent and claims no bound.
inline void check(bool holds, const char* invariant) {
  if (!holds) [[unlikely]] {
    throw InternalError(std::string("it should hold that ") + invariant);
  }
}

}  // namespace costshift
