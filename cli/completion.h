#pragma once

#include <string>
#include <string_view>

#include "cli/outline.h"

namespace costshift::cli {

/// The script that makes `shell` complete the program's commands, flags and values.
/// Throws OptionError unless that is "bash", "zsh" or "fish".
std::string completion_script(const CommandOutline& program, std::string_view shell);

}  // namespace costshift::cli
