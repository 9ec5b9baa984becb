#include "engine/fglp.h"

#include "graph/holders.h"
#include "platform/parallel.h"

namespace costshift {

std::vector<EdgeUpdate> fglp_updates(const TableStore& tables, const Stop& stop) {
  constexpr int kGrain = 1024;
  const Holders& holders = tables.holders();
  const auto add_update = [&](int variable, std::vector<EdgeUpdate>& updates) {
    stop.throw_if_requested();
    const std::span<const int> own = holders[variable];
    if (own.size() > 1) updates.push_back({{variable}, {own.begin(), own.end()}});
  };
  return parallel_collect<EdgeUpdate>(static_cast<int>(tables.domains().size()), kGrain,
                                      add_update);
}

}  // namespace costshift
