#pragma once

#include <optional>
#include <string>

#include "checkpoint/checkpoint.h"
#include "checkpoint/fingerprint.h"

namespace costshift {

/// Replaces the file all at once. Throws OutputError.
void write_checkpoint(const std::string& path, const Fingerprint& fingerprint,
                      const Checkpoint& checkpoint);

// These give none if there is no such file. They throw InputError for one that is not a whole
// checkpoint of the same question.

std::optional<Checkpoint> read_checkpoint(const std::string& path, const Model& model,
                                          const Evidence& evidence);
/// Reads no further than the checkpoint's `rescaling`.
std::optional<Rescaling> read_rescaling(const std::string& path, const Model& model,
                                        const Evidence& evidence);

}  // namespace costshift
