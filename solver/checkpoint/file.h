#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "solver/checkpoint/checkpoint.h"

namespace costshift {

/// Tells one question from another: a checksum of the model's tables and the evidence.
std::uint64_t fingerprint(const Model& model, const Evidence& evidence);

/// Replaces the file all at once. Throws OutputError.
void write_checkpoint(const std::string& path, std::uint64_t fingerprint,
                      const Checkpoint& checkpoint);

/// None if there is no such file. Throws InputError for one that is not a whole checkpoint of the
/// same question.
std::optional<Checkpoint> read_checkpoint(const std::string& path, std::uint64_t fingerprint);

}  // namespace costshift
