#include "cli/completion.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "costshift/errors.h"

namespace costshift::cli {
namespace {

/// The first sentence of the help, without the characters that the shells would need escaped.
std::string hint(const std::string& help) {
  std::string text = help.substr(0, help.find(". "));
  if (text.ends_with('.')) text.pop_back();
  std::erase_if(
      text, [](char c) { return std::string_view("[]\\\"$`").find(c) != std::string_view::npos; });
  return text;
}

std::string hint_for(const ArgumentOutline& option, const std::string& flag) {
  return flag == option.flags.front() ? hint(option.help) : "Turn off --" + option.flags.front();
}

std::string spaced(const std::vector<std::string>& words) {
  return fmt::format("{}", fmt::join(words, " "));
}

std::vector<std::string> dashed_flags(const CommandOutline& command) {
  std::vector<std::string> flags;
  for (const ArgumentOutline& option : command.options) {
    for (const std::string& flag : option.flags) flags.push_back("--" + flag);
  }
  return flags;
}

std::string bash_value(const ArgumentOutline& argument) {
  if (argument.takes_path) return "compopt -o default";
  return fmt::format("words='{}'", spaced(argument.choices));
}

std::string bash_cases(const CommandOutline& command) {
  std::string cases;
  for (const ArgumentOutline& option : command.options) {
    if (option.placeholder.empty()) continue;
    cases += fmt::format("    '{} --{} '*) {} ;;\n", command.name, option.flags.front(),
                         bash_value(option));
  }
  cases +=
      fmt::format("    '{} '*' -'*) words='{}' ;;\n", command.name, spaced(dashed_flags(command)));
  if (!command.positionals.empty()) {
    cases += fmt::format("    '{} '*) {} ;;\n", command.name, bash_value(command.positionals[0]));
  }
  return cases;
}

std::string bash_script(const CommandOutline& program) {
  std::vector<std::string> first_words = dashed_flags(program);
  std::string cases;
  for (const CommandOutline& command : program.commands) {
    first_words.push_back(command.name);
    cases += bash_cases(command);
  }
  return fmt::format(R"sh(_costshift() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} previous=${{COMP_WORDS[COMP_CWORD - 1]}} words=
  # Bash splits --flag=value into three words.
  if [[ $word == = ]]; then
    word=
  elif [[ $previous == = ]]; then
    previous=${{COMP_WORDS[COMP_CWORD - 2]}}
  fi
  if ((COMP_CWORD == 1)); then
    words='{}'
  else
    case "${{COMP_WORDS[1]}} $previous $word" in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -F _costshift costshift
)sh",
                     spaced(first_words), cases);
}

std::string zsh_value(const ArgumentOutline& argument) {
  if (argument.placeholder.empty()) return "";
  if (argument.takes_path) return fmt::format(":{}:_files", argument.placeholder);
  if (argument.choices.empty()) return fmt::format(":{}: ", argument.placeholder);
  return fmt::format(":value:({})", spaced(argument.choices));
}

/// Arguments for zsh's `_arguments`. The star lets a flag be repeated.
std::string zsh_specifications(const CommandOutline& command) {
  std::string text;
  for (const ArgumentOutline& option : command.options) {
    for (const std::string& flag : option.flags) {
      text +=
          fmt::format(" \\\n      \"*--{}{}[{}]{}\"", flag, option.placeholder.empty() ? "" : "=",
                      hint_for(option, flag), zsh_value(option));
    }
  }
  if (!command.positionals.empty()) {
    text += fmt::format(" \\\n      \"*{}\"", zsh_value(command.positionals[0]));
  }
  return text;
}

std::string zsh_script(const CommandOutline& program) {
  std::string commands;
  std::string cases;
  for (const CommandOutline& command : program.commands) {
    commands += fmt::format("    \"{}:{}\"\n", command.name, hint(command.about));
    cases += fmt::format("    {}) _arguments{} ;;\n", command.name, zsh_specifications(command));
  }
  return fmt::format(R"sh(#compdef costshift
_costshift() {{
  local -a subcommands=(
{}  )
  if ((CURRENT == 2)); then
    if [[ $PREFIX == -* ]]; then compadd -- {}; else _describe command subcommands; fi
    return
  fi
  shift words
  ((CURRENT--))
  case $words[1] in
{}  esac
}}
# Either autoloaded from $fpath, or sourced.
if [[ $funcstack[1] == _costshift ]]; then _costshift "$@"; else compdef _costshift costshift; fi
)sh",
                     commands, spaced(dashed_flags(program)), cases);
}

std::string fish_value(const ArgumentOutline& argument) {
  if (argument.takes_path) return " -F";
  return argument.choices.empty() ? "" : fmt::format(" -a '{}'", spaced(argument.choices));
}

std::string fish_lines(const CommandOutline& command, const std::string& condition) {
  const std::string start = fmt::format("complete -c costshift -n '{}'", condition);
  std::string text;
  for (const ArgumentOutline& option : command.options) {
    const char* arity = option.placeholder.empty() ? "" : option.takes_path ? " -r" : " -x";
    for (const std::string& flag : option.flags) {
      text += fmt::format("{} -l {}{}{} -d \"{}\"\n", start, flag, arity, fish_value(option),
                          hint_for(option, flag));
    }
  }
  if (!command.positionals.empty()) text += start + fish_value(command.positionals[0]) + "\n";
  return text;
}

std::string fish_script(const CommandOutline& program) {
  std::string text = "complete -c costshift -f\n" + fish_lines(program, "__fish_use_subcommand");
  for (const CommandOutline& command : program.commands) {
    text += fmt::format("complete -c costshift -n __fish_use_subcommand -a {} -d \"{}\"\n",
                        command.name, hint(command.about));
    text += fish_lines(command, "__fish_seen_subcommand_from " + command.name);
  }
  return text;
}

}  // namespace

std::string completion_script(const CommandOutline& program, std::string_view shell) {
  if (shell == "bash") return bash_script(program);
  if (shell == "zsh") return zsh_script(program);
  if (shell == "fish") return fish_script(program);
  throw OptionError(fmt::format("SHELL: expected bash, zsh or fish, found \"{}\"", shell));
}

}  // namespace costshift::cli
