#include "search/dynamic/subproblem.h"

namespace costshift {

DecisionChain::~DecisionChain() {
  --count_;
  // Holding the next link while this one's predecessor goes keeps a long chain off the stack.
  while (earlier_ && earlier_.use_count() == 1) earlier_ = Pointer(earlier_->earlier_);
}

}  // namespace costshift
