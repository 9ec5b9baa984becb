// Chooses the reader or the writer for a file.

#include <fmt/core.h>

#include <array>
#include <new>
#include <system_error>

#include "costshift/errors.h"
#include "costshift/io.h"
#include "graph/potentials/noisy_max.h"
#include "io/characters.h"
#include "io/compression.h"
#include "io/limits.h"
#include "io/readers.h"
#include "io/text.h"
#include "io/writers.h"
#include "platform/resources.h"

namespace costshift {
namespace {

struct FormatEntry {
  std::string_view name;  // also an extension
  Format format;
  Model (*parse)(std::string_view, ReadContext&);
  void (*write)(const Model&, CompressedFile&) = nullptr;
};

constexpr std::array kFormats = {
    FormatEntry{"uai", Format::kUai, parse_uai, write_uai},
    FormatEntry{"lg", Format::kLg, parse_lg, write_lg},
    FormatEntry{"ergo", Format::kErgo, parse_ergo},
    FormatEntry{"erg", Format::kErgo, parse_ergo},
    FormatEntry{"bif", Format::kBif, parse_bif},
    FormatEntry{"xmlbif", Format::kXmlBif, parse_xmlbif},
    FormatEntry{"bifxml", Format::kXmlBif, parse_xmlbif},
    FormatEntry{"xbif", Format::kXmlBif, parse_xmlbif},
    FormatEntry{"xml", Format::kXmlBif, parse_xmlbif},
    FormatEntry{"wcsp", Format::kWcsp, parse_wcsp},
    FormatEntry{"cfn", Format::kCfn, parse_cfn, write_cfn},
    FormatEntry{"net", Format::kNet, parse_net},
    FormatEntry{"oobn", Format::kNet, parse_net},
    FormatEntry{"xdsl", Format::kXdsl, parse_xdsl},
    FormatEntry{"fg", Format::kFg, parse_fg},
    FormatEntry{"cnf", Format::kCnf, parse_cnf},
    FormatEntry{"wcnf", Format::kWcnf, parse_wcnf},
    FormatEntry{"qpbo", Format::kQpbo, parse_qpbo},
    FormatEntry{"dne", Format::kDne, parse_dne},
    FormatEntry{"dnet", Format::kDne, parse_dne},
    FormatEntry{"dsc", Format::kDsc, parse_dsc},
};

/// A format that has no reader, but whose program can save one that has.
struct ForeignFormat {
  std::string_view extension;
  std::string_view description;
  std::string_view remedy;
};

constexpr std::array kForeignFormats = {
    ForeignFormat{".neta", "Netica's binary format", "from Netica as a .dne file"},
    ForeignFormat{".hkb", "Hugin's binary format", "from Hugin as a .net file"},
    ForeignFormat{".dsl", "GeNIe's older format", "from GeNIe as an .xdsl file"},
    ForeignFormat{".xbn", "the format of MSBNx", "as a .dsc file"},
};

Model parse(const Text& text, Format format, ReadContext& context) {
  if (format != Format::kXdsl) refuse_slices(context);
  for (const FormatEntry& entry : kFormats) {
    if (entry.format == format) return entry.parse(text.view(), context);
  }
  throw InputError(fmt::format("{}: there is no reader for this format", context.name()));
}

[[noreturn]] void fail_for_memory(const ReadContext& context) {
  throw MemoryLimitError(
      fmt::format("{}: the system ran out of memory while reading", context.name()));
}

/// The extension before that of any compression.
std::string format_extension(const std::filesystem::path& path) {
  const bool is_compressed = compression_from_path(path) != Compression::kNone;
  return (is_compressed ? path.stem() : path).extension().string();
}

std::string list_formats(std::string_view prefix) {
  std::string list;
  for (const FormatEntry& entry : kFormats) {
    const char* const separator = &entry == &kFormats.back() ? " or " : ", ";
    list.append(list.empty() ? "" : separator).append(prefix).append(entry.name);
  }
  return list;
}

[[noreturn]] void fail_for_format(const std::filesystem::path& path) {
  if (path == "-") {
    throw InputError("<stdin>: the format is not given (--format): " + list_formats(""));
  }
  std::error_code error;
  if (std::filesystem::is_directory(path, error)) {
    error = std::make_error_code(std::errc::is_a_directory);
  }
  if (error) throw InputError(fmt::format("{}: cannot read: {}", path.string(), error.message()));
  const std::string extension = format_extension(path);
  for (const ForeignFormat& foreign : kForeignFormats) {
    if (!equal_ignoring_case(foreign.extension, extension)) continue;
    throw InputError(
        fmt::format("{}: found {} ({}), expected one that can be read: save the network {}",
                    path.string(), foreign.description, foreign.extension, foreign.remedy));
  }
  throw InputError(fmt::format(
      "{}: found {}, expected {}, or a given format (--format)", path.string(),
      extension.empty() ? "no extension that names a format" : "the extension " + quote(extension),
      list_formats(".")));
}

}  // namespace

void refuse_slices(const ReadContext& context) {
  if (!context.slices()) return;
  throw InputError(fmt::format(
      "{}: found a model that is not dynamic, expected a dynamic network in XDSL, since "
      "a number of slices is given (--slices)",
      context.name()));
}

std::optional<Format> format_from_name(std::string_view name) {
  for (const FormatEntry& entry : kFormats) {
    if (equal_ignoring_case(entry.name, name)) return entry.format;
  }
  return std::nullopt;
}

std::optional<Format> format_from_path(const std::filesystem::path& path) {
  const std::string extension = format_extension(path);
  return extension.empty() ? std::nullopt : format_from_name(extension.substr(1));
}

Model read_model(const std::filesystem::path& path, const ReadOptions& options) {
  const std::optional<Format> format = options.format ? options.format : format_from_path(path);
  if (!format) fail_for_format(path);
  ReadContext context(display_name(path), options);
  try {
    return parse(Text::from_file(path, context), *format, context);
  } catch (const std::bad_alloc&) {
    fail_for_memory(context);
  }
}

Model parse_model(std::string_view bytes, Format format, const std::string& name_for_messages,
                  const ReadOptions& options) {
  ReadContext context(name_for_messages, options);
  try {
    return parse(Text::from_bytes(bytes, context), format, context);
  } catch (const std::bad_alloc&) {
    fail_for_memory(context);
  }
}

void write_model(const std::filesystem::path& path, const Model& model,
                 std::optional<Format> format) {
  if (!format) format = format_from_path(path);
  if (model.has_wide_noisy_nodes()) {
    constexpr double kBytesPerEntry = 3 * sizeof(double);
    const std::optional<Model> tables = with_noisy_tables(
        model, std::min(2.0 * kMaxTableEntries, default_memory_limit() / kBytesPerEntry));
    if (tables) return write_model(path, *tables, format);
    throw OutputError(
        fmt::format("{}: cannot write: {}", path.string(), too_wide_as_tables(model)));
  }
  for (const FormatEntry& entry : kFormats) {
    if (entry.format != format || entry.write == nullptr) continue;
    CompressedFile file(path);
    entry.write(model, file);
    return file.commit();
  }
  throw OutputError(
      fmt::format("{}: cannot write: the format must be .uai, .lg or .cfn", path.string()));
}

}  // namespace costshift
