#pragma once

#include <optional>
#include <stdexcept>
#include <string>

namespace costshift {

/// Base of every exception that the library throws on purpose.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A model, evidence or order that is unreadable or wrong. For a file, the message starts with
/// "FILE:LINE: ".
class InputError : public Error {
 public:
  using Error::Error;
};

/// An unknown option, or one with a wrong type or value. The message names it.
class OptionError : public Error {
 public:
  using Error::Error;
};

/// A file that cannot be written.
class OutputError : public Error {
 public:
  using Error::Error;
};

/// Reading was abandoned at the caller's request. `solve` and `bound` return a result instead.
class Interrupted : public Error {
 public:
  using Error::Error;
};

/// A fault in the library itself, caught by one of its own checks. `solve` and `bound` return a
/// result instead.
class InternalError : public Error {
 public:
  using Error::Error;
};

/// A request that cannot fit the memory limit.
class MemoryLimitError : public Error {
 public:
  explicit MemoryLimitError(const std::string& message, std::optional<int> largest_z = {})
      : Error(message), largest_z_(largest_z) {}

  /// The largest z that would fit, where a smaller z would help.
  std::optional<int> largest_z() const { return largest_z_; }

 private:
  std::optional<int> largest_z_;
};

}  // namespace costshift
