#pragma once

#include <filesystem>
#include <string>

namespace costshift {

/// The text of a file: decompressed, as UTF-8 without a byte-order mark, every line ending in '\n'.
/// Throws InputError.
std::string read_text(const std::filesystem::path& path);

}  // namespace costshift
