#pragma once

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "costshift/io.h"

// The parts of the UAI competition's result file: the name of a task, then a line for each sample.

namespace costshift {

/// The lines of the four tasks, without their line ends.
std::string mpe_line(const Assignment& assignment);
std::string mmap_line(std::span<const int> query, const Assignment& assignment);
std::string pr_line(const SumResult& result);
std::string mar_line(const SumResult& result);

/// The model counting competition's answer, without its last line end.
std::string counting_lines(const SumResult& result, bool is_weighted);

/// Without a task, it writes the lines alone.
void write_result_file(const std::filesystem::path& path, std::string_view task,
                       std::span<const std::string> lines);

/// What a result file holds.
struct SavedResults {
  /// The samples for which it has a result. Text of another kind counts as one.
  std::size_t count = 0;
  /// If the file is of the task MPE, and has just one sample.
  Assignment assignment;
};

/// Nothing, if there is no such file. A file that cannot be read within the limit counts as text of
/// another kind.
SavedResults read_result_file(const std::filesystem::path& path, std::size_t memory_limit);

}  // namespace costshift
