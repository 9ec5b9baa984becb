#pragma once

#include <string>
#include <string_view>

#include "io/byte_buffer.h"
#include "io/read_context.h"

namespace costshift {

/// The encoding that `bytes` mark or declare, as iconv names it. Empty where no conversion is due.
std::string detect_encoding(std::string_view bytes);

/// Throws InputError for an unknown encoding, or bytes that are not valid in it.
ByteBuffer to_utf8(std::string_view bytes, const std::string& encoding, ReadContext& context);

/// The same text in UTF-8. The five bytes that Windows-1252 leaves unused are read as in Latin-1.
std::string from_windows_1252(std::string_view bytes);

}  // namespace costshift
