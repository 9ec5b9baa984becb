#!/usr/bin/env bash
# Installs what the program needs, builds it in build/, and solves an example.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/setup.sh build
# Unlike -G, the variable leaves an existing build tree with the generator that it has.
CMAKE_GENERATOR=Ninja cmake -S . -B build -DCMAKE_BUILD_TYPE=Release
cmake --build build --parallel "$(nproc)" --target costshift_cli
build/costshift solve --config configs/auto.json
