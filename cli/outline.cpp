#include "cli/outline.h"

#include <CLI/App.hpp>
#include <algorithm>
#include <sstream>

#include "config/table.h"

namespace costshift::cli {
namespace {

std::vector<std::string> split_at(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::string on_one_line(std::string text) {
  std::replace(text.begin(), text.end(), '\n', ' ');
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

/// Those that the placeholder spells out, as in "png|svg", or else those of the option table.
std::vector<std::string> choices_of(const ArgumentOutline& argument) {
  if (argument.placeholder.find('|') != std::string::npos) {
    return split_at(argument.placeholder, '|');
  }
  if (argument.flags.empty()) return {};
  std::string key = argument.flags.front();
  std::replace(key.begin(), key.end(), '-', '_');
  for (const config::Row& row : config::table()) {
    if (row.name == key) return {row.type.choices.begin(), row.type.choices.end()};
  }
  return {};
}

ArgumentOutline outline_of_argument(const CLI::Option& option) {
  ArgumentOutline argument;
  argument.flags = option.get_lnames();
  argument.placeholder = option.get_option_text();
  if (argument.flags.empty() && argument.placeholder.empty()) {
    argument.placeholder = option.get_name(/*positional=*/true);
  }
  argument.help = on_one_line(option.get_description());
  argument.choices = choices_of(argument);
  const std::string& value = argument.placeholder;
  argument.takes_path = argument.choices.empty() && (argument.flags.empty() || value == "FILE" ||
                                                     value == "FOLDER" || value == "NAME");
  return argument;
}

CommandOutline outline_of_command(const CLI::App& app) {
  CommandOutline command;
  command.name = app.get_name();
  command.about = on_one_line(app.get_description());
  for (const CLI::Option* option : app.get_options()) {
    auto& list = option->get_lnames().empty() ? command.positionals : command.options;
    list.push_back(outline_of_argument(*option));
  }
  for (const std::string& line : split_at(app.get_footer(), '\n')) {
    if (line.starts_with("  ")) command.examples.push_back(line.substr(2));
  }
  return command;
}

}  // namespace

CommandOutline outline_of(const CLI::App& app) {
  CommandOutline program = outline_of_command(app);
  for (const CLI::App* command : app.get_subcommands({})) {
    program.commands.push_back(outline_of_command(*command));
  }
  return program;
}

}  // namespace costshift::cli
