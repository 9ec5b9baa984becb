#pragma once

#include <string>
#include <vector>

namespace CLI {  // NOLINT(readability-identifier-naming): CLI11's
class App;
}

namespace costshift::cli {

/// A flag, or an argument known by its position.
struct ArgumentOutline {
  /// Without dashes. A switch has two, the second to turn it off; a positional argument has none.
  std::vector<std::string> flags;
  /// Stands for the value. Empty for a switch.
  std::string placeholder;
  /// On one line.
  std::string help;
  /// The values allowed, if they can be listed.
  std::vector<std::string> choices;
  bool takes_path = false;
};

struct CommandOutline {
  std::string name;
  std::string about;
  std::vector<ArgumentOutline> positionals;
  std::vector<ArgumentOutline> options;
  std::vector<std::string> examples;
  std::vector<CommandOutline> commands;
};

/// What the parser accepts, so that completion and the manual page cannot differ from it.
CommandOutline outline_of(const CLI::App& app);

}  // namespace costshift::cli
