#include <string>

#include "costshift/io.h"
#include "io/compression.h"

namespace costshift {

void write_uai_result(const std::filesystem::path& path,
                      std::span<const Assignment> one_per_sample) {
  std::string text = "MPE\n";
  // As in evidence files, only the form for several samples counts them.
  if (one_per_sample.size() > 1) text += std::to_string(one_per_sample.size()) + '\n';
  for (const Assignment& assignment : one_per_sample) {
    text += std::to_string(assignment.size());
    for (const int value : assignment) text.append(" ").append(std::to_string(value));
    text += '\n';
  }
  CompressedFile file(path);
  file.write(text);
  file.commit();
}

}  // namespace costshift
