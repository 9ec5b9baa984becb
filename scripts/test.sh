#!/usr/bin/env bash
# Installs what the tests need, builds everything in build/, and runs the tests.
# Arguments go to CMake, such as -DCOSTSHIFT_WERROR=ON.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh build test
# Unlike -G, the variable leaves an existing build tree with the generator that it has.
CMAKE_GENERATOR=Ninja cmake -S . -B build -DCMAKE_BUILD_TYPE=Release \
  -DCOSTSHIFT_BUILD_TESTS=ON "$@"
cmake --build build --parallel "$(nproc)"
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --no-tests=error
