#include "cli/manual_page.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "costshift/solve.h"

namespace costshift::cli {
namespace {

constexpr const char* kClosingSections = R"(.SH EXIT STATUS
.TP
0
There is a result, proved or not.
.TP
1
Anything else, such as a failed write.
.TP
2
Wrong usage, configuration or input.
.TP
3
The request cannot fit the memory limit.
.SH SEE ALSO
The full manual is installed in
.IR share/doc/costshift ,
and the examples run from
.IR share/costshift .
)";

/// Text that roff prints as it stands, even at the start of a line.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) {
    if (c == '-' || c == '\\') escaped += '\\';
    escaped += c == '\\' ? 'e' : c;
  }
  return escaped;
}

std::string roff_entry(const ArgumentOutline& argument) {
  std::vector<std::string> flags;
  flags.reserve(argument.flags.size());
  for (const std::string& flag : argument.flags) flags.push_back(roff("--" + flag));
  return fmt::format(".TP\n\\fB{}\\fR{}\\fI{}\\fR\n{}\n", fmt::join(flags, ", "),
                     flags.empty() ? "" : " ", roff(argument.placeholder), roff(argument.help));
}

std::string roff_command(const CommandOutline& command) {
  std::string text = fmt::format(".SS costshift {}", command.name);
  for (const ArgumentOutline& argument : command.positionals) text += " " + argument.placeholder;
  text += fmt::format("\n{}.\n", roff(command.about));
  for (const ArgumentOutline& argument : command.positionals) text += roff_entry(argument);
  if (command.examples.empty()) return text;
  text += ".PP\n.EX\n";
  for (const std::string& example : command.examples) text += roff(example) + "\n";
  return text + ".EE\n";
}

/// Each option once, with the commands that take it.
std::string roff_options(const CommandOutline& program) {
  struct Shared {
    std::string entry;
    std::vector<std::string> commands;
  };
  std::vector<Shared> options;
  for (const CommandOutline& command : program.commands) {
    for (const ArgumentOutline& option : command.options) {
      if (option.flags.front() == "help") continue;
      const std::string entry = roff_entry(option);
      auto known = std::ranges::find(options, entry, &Shared::entry);
      if (known == options.end()) known = options.insert(known, {entry, {}});
      known->commands.push_back(command.name);
    }
  }
  std::string text;
  for (const ArgumentOutline& option : program.options) text += roff_entry(option);
  for (const Shared& option : options) {
    text += fmt::format("{}.br\nFor: {}.\n", option.entry, fmt::join(option.commands, ", "));
  }
  return text;
}

}  // namespace

std::string manual_page(const CommandOutline& program) {
  std::string commands;
  for (const CommandOutline& command : program.commands) commands += roff_command(command);
  return fmt::format(R"(.TH COSTSHIFT 1 "" "costshift {}" "User Commands"
.nh
.ad l
.SH NAME
costshift \- inference in discrete graphical models
.SH SYNOPSIS
\fBcostshift\fR \fICOMMAND\fR [\fIOPTION\fR]... [\fIFILE\fR]...
.SH DESCRIPTION
{}
.SH COMMANDS
{}.SH OPTIONS
{}{})",
                     version(), roff(program.about), commands, roff_options(program),
                     kClosingSections);
}

}  // namespace costshift::cli
