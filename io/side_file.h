#pragma once

#include <algorithm>
#include <cstddef>
#include <filesystem>
#include <utility>

#include "io/read_context.h"
#include "io/text.h"

namespace costshift {

/// What one entry of an `Evidence` takes from the allocator.
inline constexpr std::size_t kBytesPerObservation = 48;

/// What a limit on the whole process leaves for reading a file, beside the program itself and the
/// `held_bytes` of earlier files. A limit too small for the program still lets small files be read.
inline std::size_t room_to_read(std::size_t memory_limit, std::size_t held_bytes) {
  constexpr std::size_t kProgramBytes = 12 << 20;
  const std::size_t room = memory_limit - std::min(kProgramBytes, memory_limit / 2);
  return room - std::min(room, held_bytes);
}

/// Reads a file that belongs to a model (evidence, an order, a query or cases) with `parse`, within
/// the limits of `options`. Adds the memory that the result holds to `held_bytes`, if given.
template <typename Parse>
auto read_side_file(const std::filesystem::path& path, const Model& model, const Parse& parse,
                    ReadOptions options = {}, std::size_t* held_bytes = nullptr) {
  ReadContext context(display_name(path), std::move(options));
  auto result = parse(Text::from_file(path, context).view(), model, context);
  if (held_bytes != nullptr) *held_bytes += context.used();
  return result;
}

}  // namespace costshift
