#include "io/encoding.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <boost/locale/utf.hpp>
#include <cerrno>
#include <cstdint>
#include <iterator>
#include <memory>

#include "costshift/errors.h"
#include "io/characters.h"

namespace costshift {
namespace {

using namespace std::string_view_literals;

/// The encoding named by `<?xml version="1.0" encoding="NAME"?>`.
std::string_view declared_encoding(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return {};
  std::string_view rest = bytes.substr(0, bytes.find('>'));
  rest.remove_prefix(std::min(rest.find("encoding"), rest.size()));
  const std::size_t open = rest.find_first_of("\"'");
  if (open == std::string_view::npos) return {};
  rest.remove_prefix(open + 1);
  return rest.substr(0, rest.find_first_of("\"'/"));  // iconv would take "//..." as an option
}

/// Null if the encoding is unknown. Python and Java spell names with other hyphens and underscores
/// than iconv does, as in "latin-1" and "ISO8859_1".
iconv_t open_converter(const std::string& encoding) {
  std::string with_hyphens = encoding;
  std::ranges::replace(with_hyphens, '_', '-');
  std::string joined = with_hyphens;
  std::erase(joined, '-');
  if (equal_ignoring_case(joined, "MacRoman")) joined = "MACINTOSH";
  for (const std::string& name : {encoding, with_hyphens, joined}) {
    if (name.empty()) continue;  // iconv would take it for the encoding of the locale
    iconv_t opened = iconv_open("UTF-8", name.c_str());
    if (reinterpret_cast<std::intptr_t>(opened) != -1) return opened;
  }
  return nullptr;
}

}  // namespace

std::string detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  // Every format starts with an ASCII character, so a zero byte beside it shows unmarked UTF-16.
  if (bytes.size() >= 2 && (bytes[0] == '\0') != (bytes[1] == '\0')) {
    return bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
  }
  // A declaration that is readable as ASCII is not in UTF-16, whatever it says.
  const std::string_view declared = declared_encoding(bytes);
  const bool is_plain = equal_ignoring_case(declared.substr(0, 3), "UTF") ||
                        equal_ignoring_case(declared, "US-ASCII");
  return is_plain ? std::string() : std::string(declared);
}

ByteBuffer to_utf8(std::string_view bytes, const std::string& encoding, ReadContext& context) {
  iconv_t opened = open_converter(encoding);
  if (opened == nullptr) {
    throw InputError(fmt::format("{}:1: found the unknown encoding {}, expected UTF-8",
                                 context.name(), quote(encoding)));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  ByteBuffer text(context);
  std::string chunk(ByteBuffer::kChunk, '\0');
  char* in = const_cast<char*>(bytes.data());  // iconv only reads it
  for (std::size_t unread = bytes.size(); unread > 0;) {
    char* out = chunk.data();
    std::size_t room = chunk.size();
    const bool failed =
        iconv(converter.get(), &in, &unread, &out, &room) == SIZE_MAX && errno != E2BIG;
    text.append({chunk.data(), out});
    if (failed) {
      throw InputError(fmt::format("{}:{}: found a broken character, expected text in {}",
                                   context.name(), 1 + count_line_ends(text.view()),
                                   quote(encoding)));
    }
  }
  return text;
}

std::string from_windows_1252(std::string_view bytes) {
  // All other bytes are their own code points.
  constexpr std::u16string_view kFrom0x80 = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
  static_assert(kFrom0x80.size() == 0x20);
  std::string text;
  for (const unsigned char byte : bytes) {
    const char16_t code = byte >= 0x80 && byte < 0xa0 ? kFrom0x80[byte - 0x80] : byte;
    boost::locale::utf::utf_traits<char>::encode(code, std::back_inserter(text));
  }
  return text;
}

}  // namespace costshift
