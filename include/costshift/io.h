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
#include "costshift/result.h"

// Reading and writing files; docs/formats.md describes the formats and their limits. Every reader
// takes plain, gzip, xz or bzip2 data, and throws InputError for a file that is unreadable or
// wrong.

namespace costshift {

enum class Format {
  kUai,
  kLg,
  kErgo,
  kBif,
  kXmlBif,
  kWcsp,
  kCfn,
  kNet,
  kXdsl,
  kFg,
  kCnf,
  kWcnf,
  kQpbo,
  kDne,
  kDsc
};

/// The format called "uai", "lg", "ergo", "bif", "xmlbif", "wcsp", "cfn", "net", "xdsl",
/// "fg", "cnf", "wcnf", "qpbo", "dne" or "dsc", in either letter case.
std::optional<Format> format_from_name(std::string_view name);

/// The format that the extension tells, looking past ".gz", ".xz" and ".bz2".
std::optional<Format> format_from_path(const std::filesystem::path& path);

/// How the tables of a UAI, LG, XMLBIF or XDSL file list their entries. Each value applies to the
/// formats that it names, and leaves the rest in their standard order.
enum class AxisOrder {
  kAuto,          ///< As the file shows, and otherwise standard. Doubts are reported.
  kStandard,      ///< The last variable of the scope, which is the child, changes fastest.
  kChildSlowest,  ///< XMLBIF and BAYES: as in XMLBIF 0.2, with the last parent fastest.
  kPgmpy,         ///< BAYES: the first parent fastest, and the child slowest.
  kPyAgrum,       ///< BAYES and XDSL: the child, then the first parent. MARKOV: as commented.
};

/// The order called "auto", "standard", "child-slowest", "pgmpy" or "pyagrum".
std::optional<AxisOrder> axis_order_from_name(std::string_view name);

/// Something that the user should know about a file that was read.
struct ReadNotice {
  enum class Kind {
    kNote,     ///< The file shows that it is in a dialect, and was read so.
    kWarning,  ///< The model may not be the one that was meant.
  };
  Kind kind = Kind::kNote;
  /// Starts with "FILE: ".
  std::string message;
};

struct ReadOptions {
  /// Overrides the extension. Standard input needs it.
  std::optional<Format> format = std::nullopt;
  /// Bytes that the text and the model may occupy together. Beyond it: MemoryLimitError.
  std::optional<std::size_t> memory_limit = std::nullopt;
  /// Called often, on the reading thread. When it returns true: Interrupted.
  std::function<bool()> should_stop = nullptr;
  AxisOrder axis_order = AxisOrder::kAuto;
  /// Called on the reading thread. An exception from it ends the reading.
  std::function<void(const ReadNotice&)> on_notice = nullptr;
  /// With more than one, the tables of a large UAI or LG file are read on that many.
  int threads = 1;
  /// Unrolls a dynamic network to this many slices, in place of the file's own number.
  std::optional<int> slices = std::nullopt;
  /// Reads a CNF file without weights as if it were marked "c t wmc": Z counts its solutions.
  bool counts_solutions = false;
};

/// Reads a model. The path "-" is standard input.
Model read_model(const std::filesystem::path& path, const ReadOptions& options = {});

/// Reads a model from the bytes of a file. `options.format` is not used.
Model parse_model(std::string_view bytes, Format format,
                  const std::string& name_for_messages = "<text>", const ReadOptions& options = {});

/// Reads an evidence file: one `Evidence` per sample, and always at least one.
std::vector<Evidence> read_evidence(const std::filesystem::path& path, const Model& model);
/// The same within the limits of `options`.
std::vector<Evidence> read_evidence(const std::filesystem::path& path, const Model& model,
                                    const ReadOptions& options);

/// The file NAME.uai.evid beside NAME.uai (likewise for other formats); either may be compressed.
std::optional<std::filesystem::path> find_evidence_file(const std::filesystem::path& model_path);

/// The file NAME.evid beside NAME.uai, as Merlin names it. It may belong to another model of that
/// name, so the program only mentions it.
std::optional<std::filesystem::path> find_stem_evidence_file(
    const std::filesystem::path& model_path);

/// Adds one observation, by name or index. Throws InputError for an unknown name or a conflict.
void observe(Evidence& evidence, const Model& model, std::string_view variable,
             std::string_view state);

/// Reads an elimination order: every visible variable once, first eliminated first.
std::vector<int> read_order(const std::filesystem::path& path, const Model& model);

/// Reads an MPE or MMAP result of one sample, as `Options::start`. Throws InputError.
std::vector<int> read_start(const std::filesystem::path& path, const Model& model);

/// Reads the UAI competition's query file: a count, and that many variables.
std::vector<int> read_query(const std::filesystem::path& path, const Model& model);
/// The same within the limits of `options`.
std::vector<int> read_query(const std::filesystem::path& path, const Model& model,
                            const ReadOptions& options);

/// One row of a file of cases.
struct Case {
  /// From 1.
  std::size_t line = 0;
  Evidence evidence;
  /// Empty, or what is wrong with the row, starting with "FILE:LINE: ".
  std::string error;
};

/// Reads CSV or Netica's cases, in which a blank cell is not observed. A wrong header throws
/// InputError, a column that is no variable gives a notice, and a wrong row a case with an error.
std::vector<Case> read_cases(const std::filesystem::path& path, const Model& model,
                             const ReadOptions& options = {});

// The writers compress as the extension asks, and replace a file atomically: after a failure, which
// throws OutputError, the old file is intact. The path "-" is standard output.

void write_order(const std::filesystem::path& path, const std::vector<int>& order);

/// Writes UAI, LG or CFN. Between weights and costs, cost = -ln(weight).
void write_model(const std::filesystem::path& path, const Model& model,
                 std::optional<Format> format = {});

/// Writes the UAI competition's result file. An empty assignment stands for a sample that has none.
void write_uai_result(const std::filesystem::path& path,
                      std::span<const Assignment> one_per_sample);

/// The same for its other tasks: marginal MAP, the partition function and marginals.
void write_mmap_result(const std::filesystem::path& path, std::span<const int> query,
                       std::span<const Assignment> one_per_sample);
void write_pr_result(const std::filesystem::path& path, std::span<const SumResult> one_per_sample);
void write_mar_result(const std::filesystem::path& path, std::span<const SumResult> one_per_sample);

}  // namespace costshift
