#pragma once

#include <string>
#include <string_view>

namespace costshift::report {

/// `text` as a JSON string. A byte outside valid UTF-8 becomes the four characters \xNN, which
/// keeps different names different.
std::string json_string(std::string_view text);

}  // namespace costshift::report
