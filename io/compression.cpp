#include "io/compression.h"

#define ZLIB_CONST
#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/bzip2.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>
#include <cstdint>
#include <new>
#include <string>

#include "costshift/errors.h"
#include "io/characters.h"
#include "platform/atomic_file.h"

namespace costshift {
namespace {

namespace streams = boost::iostreams;
using namespace std::string_view_literals;

struct MemorySource : streams::source {
  std::streamsize read(char* out, std::streamsize wanted) {
    if (rest.empty()) return -1;
    const std::size_t count = rest.copy(out, wanted);
    rest.remove_prefix(count);
    context->count_work(count);
    return static_cast<std::streamsize>(count);
  }

  std::string_view rest;
  ReadContext* context;
};

/// `window` bounds the history that the decoder keeps, which is memory beside the text.
template <typename Decoder>
ByteBuffer decode(Decoder decoder, std::string_view kind, std::size_t window,
                  std::string_view bytes, ReadContext& context) {
  MemorySource source{{}, bytes, &context};
  ByteBuffer text(context);
  std::string chunk(ByteBuffer::kChunk, '\0');
  try {
    for (std::streamsize count = 0;
         (count = decoder.read(source, chunk.data(), chunk.size())) > 0;) {
      text.append({chunk.data(), static_cast<std::size_t>(count)});
      context.require(std::min(window, text.view().size()));
    }
  } catch (const std::ios_base::failure&) {
    throw InputError(
        fmt::format("{}:{}: found truncated or corrupt {} data, expected a whole archive",
                    context.name(), 1 + count_line_ends(text.view()), kind));
  }
  return text;
}

/// Whether a bzip2 stream can end here: in a 48-bit mark, a checksum, and up to 7 bits of filling.
bool ends_bzip2_stream(std::string_view bytes) {
  constexpr std::size_t kTailBytes = 11;
  constexpr std::uint64_t kMark = 0x177245385090;
  if (bytes.size() < kTailBytes) return false;
  std::uint64_t bits = 0;
  for (const char c : bytes.substr(bytes.size() - kTailBytes, 7)) {
    bits = bits << 8 | static_cast<unsigned char>(c);
  }
  for (int filling = 0; filling < 8; ++filling) {
    if ((bits >> filling & 0xffff'ffff'ffff) == kMark) return true;
  }
  return false;
}

/// Tapes and block devices fill the last block with zeros.
std::string_view without_padding(std::string_view bytes) {
  return bytes.substr(0, bytes.find_last_not_of('\0') + 1);
}

/// The stream itself may end in zeros.
std::string_view bzip2_without_padding(std::string_view bytes) {
  constexpr std::size_t kMostOwnZeros = 6;
  const std::size_t least = without_padding(bytes).size();
  for (std::size_t size = least; size <= least + kMostOwnZeros; ++size) {
    if (ends_bzip2_stream(bytes.substr(0, size))) return bytes.substr(0, size);
  }
  return bytes;
}

/// Has the interface of Boost's decoders. Its own for gzip cannot stop at padding.
class GzipDecoder {
 public:
  explicit GzipDecoder(std::string_view bytes)
      : padding_(bytes.size() - without_padding(bytes).size()) {
    constexpr int kGzipHeader = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipHeader) != Z_OK) throw std::bad_alloc();
  }
  GzipDecoder(const GzipDecoder&) = delete;
  GzipDecoder& operator=(const GzipDecoder&) = delete;
  ~GzipDecoder() { inflateEnd(&stream_); }

  std::streamsize read(MemorySource& source, char* out, std::streamsize wanted) {
    stream_.next_out = reinterpret_cast<Bytef*>(out);
    stream_.avail_out = static_cast<uInt>(wanted);
    while (stream_.avail_out == wanted) {
      if (status_ == Z_STREAM_END) {
        if (source.rest.size() <= padding_) return -1;
        inflateReset(&stream_);
      } else if (status_ == Z_MEM_ERROR) {
        throw std::bad_alloc();
      } else if (status_ != Z_OK) {
        throw std::ios_base::failure("gzip");
      }
      const std::size_t offered = std::min(source.rest.size(), ByteBuffer::kChunk);
      stream_.next_in = reinterpret_cast<const Bytef*>(source.rest.data());
      stream_.avail_in = static_cast<uInt>(offered);
      status_ = inflate(&stream_, Z_NO_FLUSH);
      source.rest.remove_prefix(offered - stream_.avail_in);
      source.context->count_work(offered - stream_.avail_in);
    }
    return wanted - stream_.avail_out;
  }

 private:
  z_stream stream_{};
  int status_ = Z_OK;
  std::size_t padding_;
};

bool is_bzip2(std::string_view bytes) {
  // "BZh" alone could begin the name of a WCSP problem.
  if (!bytes.starts_with("BZh") || bytes.size() < 10) return false;
  const std::string_view block = bytes.substr(4, 6);
  return block == "1AY&SY" || block == "\x17\x72\x45\x38\x50\x90";
}

}  // namespace

Compression compression_from_path(const std::filesystem::path& path) {
  const std::string extension = path.extension().string();
  if (equal_ignoring_case(extension, ".gz")) return Compression::kGzip;
  if (equal_ignoring_case(extension, ".xz")) return Compression::kXz;
  if (equal_ignoring_case(extension, ".bz2")) return Compression::kBzip2;
  return Compression::kNone;
}

Compression detect_compression(std::string_view bytes, const ReadContext& context) {
  if (bytes.starts_with("\x1f\x8b")) return Compression::kGzip;
  if (bytes.starts_with("\xfd\x37zXZ\0"sv)) return Compression::kXz;
  if (is_bzip2(bytes)) return Compression::kBzip2;
  for (const auto& [magic, kind] :
       {std::pair{"PK\x03\x04"sv, "zip"sv}, {"\x28\xb5\x2f\xfd", "zstd"}, {"7z\xbc\xaf", "7z"}}) {
    if (bytes.starts_with(magic)) {
      throw InputError(fmt::format("{}:1: found a {} archive, expected text, gzip, xz or bzip2",
                                   context.name(), kind));
    }
  }
  return Compression::kNone;
}

ByteBuffer decompress(std::string_view bytes, Compression compression, ReadContext& context) {
  constexpr std::size_t kMebibyte = 1 << 20;
  if (compression == Compression::kGzip) {
    return decode(GzipDecoder(bytes), "gzip", 0, bytes, context);
  }
  if (compression == Compression::kXz) {
    return decode(streams::lzma_decompressor(), "xz", 64 * kMebibyte, without_padding(bytes),
                  context);
  }
  return decode(streams::bzip2_decompressor(), "bzip2", 4 * kMebibyte, bzip2_without_padding(bytes),
                context);
}

// The encoder writes to memory, never to the file: Boost would swallow a failure while closing.
struct CompressedFile::State {
  explicit State(const std::filesystem::path& path) : file(path) {}

  AtomicFile file;
  std::string encoded;
  streams::filtering_ostreambuf encoder;
};

CompressedFile::CompressedFile(const std::filesystem::path& path)
    : state_(std::make_unique<State>(path)) {
  const Compression compression = compression_from_path(path);
  if (compression == Compression::kGzip) state_->encoder.push(streams::gzip_compressor());
  if (compression == Compression::kXz) state_->encoder.push(streams::lzma_compressor());
  if (compression == Compression::kBzip2) state_->encoder.push(streams::bzip2_compressor());
  state_->encoder.push(streams::back_inserter(state_->encoded));
}

CompressedFile::~CompressedFile() = default;

void CompressedFile::write(std::string_view bytes) {
  state_->encoder.sputn(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  if (state_->encoded.size() < ByteBuffer::kChunk) return;
  state_->file.write(state_->encoded);
  state_->encoded.clear();
}

void CompressedFile::refuse(std::string_view cause) const {
  throw OutputError(fmt::format("{}: cannot write: {}", state_->file.path().string(), cause));
}

void CompressedFile::commit() {
  state_->encoder.pop();  // closes the chain, which writes the archive's trailer
  state_->file.write(state_->encoded);
  state_->file.commit();
}

}  // namespace costshift
