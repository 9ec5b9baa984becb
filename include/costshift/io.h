#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "costshift/model.h"

// Reading and writing files; docs/formats.md describes the formats and their limits. Every reader
// takes plain, gzip, xz or bzip2 data, and throws InputError for a file that is unreadable or
// wrong.

namespace costshift {

enum class Format { kUai, kLg, kErgo, kBif, kXmlBif, kWcsp, kCfn };

/// The format called "uai", "lg", "ergo", "bif", "xmlbif", "wcsp" or "cfn", in either letter case.
std::optional<Format> format_from_name(std::string_view name);

/// The format that the extension tells, looking past ".gz", ".xz" and ".bz2".
std::optional<Format> format_from_path(const std::filesystem::path& path);

struct ReadOptions {
  /// Overrides the extension. Standard input needs it.
  std::optional<Format> format = std::nullopt;
  /// Bytes that the text and the model may occupy together. Beyond it: MemoryLimitError.
  std::optional<std::size_t> memory_limit = std::nullopt;
  /// Called often, on the reading thread. When it returns true: Interrupted.
  std::function<bool()> should_stop = nullptr;
};

/// Reads a model. The path "-" is standard input.
Model read_model(const std::filesystem::path& path, const ReadOptions& options = {});

/// Reads a model from the bytes of a file. `options.format` is not used.
Model parse_model(std::string_view bytes, Format format,
                  const std::string& name_for_messages = "<text>", const ReadOptions& options = {});

/// Reads an evidence file: one `Evidence` per sample, and always at least one.
std::vector<Evidence> read_evidence(const std::filesystem::path& path, const Model& model);

/// The file NAME.uai.evid beside NAME.uai (likewise for other formats); either may be compressed.
std::optional<std::filesystem::path> find_evidence_file(const std::filesystem::path& model_path);

/// Adds one observation, by name or index. Throws InputError for an unknown name or a conflict.
void observe(Evidence& evidence, const Model& model, std::string_view variable,
             std::string_view state);

/// Reads an elimination order: every variable of the model once, first eliminated first.
std::vector<int> read_order(const std::filesystem::path& path, const Model& model);

// The writers compress as the extension asks, and replace a file atomically: after a failure, which
// throws OutputError, the old file is intact. The path "-" is standard output.

void write_order(const std::filesystem::path& path, const std::vector<int>& order);

/// Writes UAI, LG or CFN. Between weights and costs, cost = -ln(weight).
void write_model(const std::filesystem::path& path, const Model& model,
                 std::optional<Format> format = {});

/// Writes the UAI competition's result file. An empty assignment stands for a sample that has none.
void write_uai_result(const std::filesystem::path& path,
                      std::span<const Assignment> one_per_sample);

}  // namespace costshift
