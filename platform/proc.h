#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace costshift {

/// The value of the first line "KEY: VALUE" in a file of /proc.
std::optional<std::string> proc_field(const char* path, std::string_view key);

/// A size from this process's status, such as "VmRSS".
std::optional<std::size_t> status_bytes(std::string_view key);

}  // namespace costshift
