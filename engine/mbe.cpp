#include "engine/mbe.h"

#include <algorithm>
#include <utility>

#include "engine/bucket_pass.h"
#include "engine/eliminator.h"

namespace costshift {

MiniBucketHeuristic eliminate(const MiniBuckets& buckets, std::shared_ptr<const TableSet> tables,
                              MomentMatching matching, const Stop& stop, Effort& effort) {
  std::vector<Scope> scopes(buckets.count());
  for (int node = 0; node < buckets.count(); ++node) scopes[node] = buckets[node].message_scope();
  auto messages = std::make_shared<TableSet>(*tables, std::move(scopes));
  messages->fetch_pages(stop);
  Eliminator eliminator(buckets, *tables, matching, combine, stop);
  for (int node = 0; node < buckets.count(); ++node) {
    eliminator.messages[node] = messages->scores(node).data();
  }
  effort += for_each_bucket(buckets, stop, [&](int variable) { eliminator.process(variable); });
  return MiniBucketHeuristic::from_messages(buckets, std::move(tables), std::move(messages));
}

double elimination_bytes(const MiniBuckets& buckets, MomentMatching matching, int threads) {
  const double scratch = matching == MomentMatching::kNone
                             ? 0
                             : std::min({threads, buckets.streams(), buckets.split_buckets()}) *
                                   buckets.matching_entries();
  return (buckets.message_entries() + scratch) * sizeof(double) + buckets.bytes() +
         buckets.count() * (TableSet::kBytesPerTable + 4.0 * sizeof(Operand));
}

}  // namespace costshift
