#include "engine/fglp.h"

namespace costshift {

std::vector<EdgeUpdate> fglp_updates(const TableSet& tables, const Stop& stop) {
  std::vector<EdgeUpdate> updates(tables.domains().size());
  for (int table = 0; table < tables.count(); ++table) {
    stop.throw_if_requested();
    for (const int variable : tables.scope(table)) {
      updates[variable].separator = {variable};
      updates[variable].tables.push_back(table);
    }
  }
  std::erase_if(updates, [](const EdgeUpdate& update) { return update.tables.size() < 2; });
  return updates;
}

}  // namespace costshift
