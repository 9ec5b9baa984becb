#!/usr/bin/env bash
# Compiles the SIMD kernels for arm64, where Highway's vectors have other types and fewer operators.
# The headers of Highway and oneTBB are the same on every architecture, so the host's serve.
set -euo pipefail
cd "$(dirname "$0")/.."

git grep -lz HWY_TARGET_INCLUDE -- '*.cpp' | xargs -0 -n 1 -P "$(nproc)" \
  aarch64-linux-gnu-g++ -std=c++20 -O1 -Wall -Wextra -Wno-sign-compare -Werror \
  -I . -I include -idirafter /usr/include -c -o /dev/null
