#!/usr/bin/env bash
# Uses costshift from outside its tree, in each way that the manual offers to C++ users.
# Needs the release build in build/. Arguments go to CMake where the library is compiled again.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp -r "$root/examples/embed" source

fail() {
  echo "consumers.sh: $*" >&2
  exit 1
}

configure() {
  cmake -S source -B "$1" --log-level=WARNING "${@:2}"
}

build_and_run() {
  cmake --build "$1"
  [[ $("$1/embed") == "optimal: rain=yes sprinkler=off grass=wet" ]] || fail "$1: wrong answer"
}

echo "--- cmake --install, moved elsewhere, and find_package"
cmake --install "$root/build" --prefix first-prefix >/dev/null
mv first-prefix prefix
prefix/bin/costshift solve --config prefix/share/costshift/configs/auto.json --quiet --json |
  grep -E '"status": ?"optimal"' >/dev/null || fail "the installed program proves no optimum"
configure installed -DCMAKE_PREFIX_PATH="$work/prefix"
build_and_run installed

echo "--- CPack"
cpack --config "$root/build/CPackConfig.cmake" -B packages
dpkg-deb --field packages/*.deb Depends | grep libtbb12 || fail "the .deb does not depend on oneTBB"
dpkg-deb --extract packages/*.deb unpacked
unpacked/usr/bin/costshift --version
configure packaged -DCMAKE_PREFIX_PATH="$work/unpacked/usr"
build_and_run packaged

echo "--- add_subdirectory"
configure subdirectory -DCOSTSHIFT_CHECKOUT="$root" "$@"
build_and_run subdirectory

# Only configured: past the download, this is add_subdirectory again.
echo "--- FetchContent"
configure fetched -DCOSTSHIFT_GIT_URL="file://$root" \
  -DCOSTSHIFT_GIT_TAG="$(git -C "$root" rev-parse HEAD)"
[[ -d fetched/_deps/costshift-build/solver ]] || fail "the library was not configured"
for unwanted in _deps/costshift-build/{tests,bench,cli,python} compile_commands.json CPackConfig.cmake; do
  [[ ! -e fetched/$unwanted ]] || fail "the parent project got $unwanted"
done
grep -qx 'CMAKE_BUILD_TYPE:STRING=' fetched/CMakeCache.txt || fail "the parent's build type changed"
