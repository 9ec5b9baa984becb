#include "platform/proc.h"

#include <fstream>

namespace costshift {

std::optional<std::string> proc_field(const char* path, std::string_view key) {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    const std::size_t value = line.find_first_not_of(" \t:", key.size());
    if (line.starts_with(key) && value != std::string::npos) return line.substr(value);
  }
  return std::nullopt;
}

std::optional<std::size_t> status_bytes(std::string_view key) {
  const auto kibibytes = proc_field("/proc/self/status", key);
  if (!kibibytes) return std::nullopt;
  return std::stoull(*kibibytes) * 1024;
}

}  // namespace costshift
