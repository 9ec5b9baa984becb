#pragma once

#include <string>

#include "cli/outline.h"

namespace costshift::cli {

/// costshift(1), in the markup of man(7).
std::string manual_page(const CommandOutline& program);

}  // namespace costshift::cli
