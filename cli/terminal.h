#pragma once

#include <string_view>

namespace costshift::cli {

/// Writes to standard output. Throws OutputError if it is full or closed.
void print(std::string_view text);

/// Writes one line to standard error, escaped for the terminal, over any live progress line.
void note(std::string_view message);

/// Writes to standard error as is. A failure there has nowhere to be reported.
void write_stderr(std::string_view text);

/// The width of the terminal at standard error, or 0 if it cannot redraw a line.
int live_columns();

/// Ends the process without destructors: the system frees a large model much sooner. Handlers
/// of `std::at_quick_exit` do run.
[[noreturn]] void exit_now(int status);

inline constexpr std::string_view kEraseLine = "\r\x1b[K";

}  // namespace costshift::cli
