#include "cli/terminal.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cstdlib>

#include "cli/files.h"
#include "costshift/report.h"

namespace costshift::cli {

void print(std::string_view text) {
  write_all(STDOUT_FILENO, text, "standard output");
}

void note(std::string_view message) {
  write_stderr(
      fmt::format("{}costshift: {}\n", live_columns() > 0 ? kEraseLine : "", printable(message)));
}

void write_stderr(std::string_view text) {
  try_write_all(STDERR_FILENO, text);
}

int live_columns() {
  constexpr int kUsualColumns = 80;
  const char* type = std::getenv("TERM");
  if (isatty(STDERR_FILENO) == 0 || (type != nullptr && std::string_view(type) == "dumb")) return 0;
  winsize size{};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &size);
  return size.ws_col > 0 ? size.ws_col : kUsualColumns;
}

void exit_now(int status) {
  std::quick_exit(status);
}

}  // namespace costshift::cli
