#!/usr/bin/env bash
# Uses costshift from outside its tree, in each way that the manual offers to C++ users.
# Needs the release build in build/. Arguments go to CMake where the library is compiled again.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
inside=build-consumer-$$
trap 'rm -rf "$work" "${root:?}/$inside"' EXIT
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

solve_with() {
  "$1/bin/costshift" solve --config "$1/share/costshift/configs/diagnosis.json" --quiet --json |
    grep -E '"status": ?"optimal"' >/dev/null || fail "$1: the program proves no optimum"
}

echo "--- cmake --install, moved elsewhere, and find_package"
cmake --install "$root/build" --prefix first-prefix >/dev/null
mv first-prefix prefix
solve_with prefix
configure installed -DCMAKE_PREFIX_PATH="$work/prefix"
build_and_run installed

echo "--- CPack"
cpack --config "$root/build/CPackConfig.cmake" -B packages
dpkg-deb --field packages/*.deb Depends | grep libtbb12 || fail "the .deb does not depend on oneTBB"
apt-get install --simulate ./packages/*.deb >/dev/null
dpkg-deb --extract packages/*.deb unpacked
solve_with unpacked/usr
for file in man/man1/costshift.1 bash-completion/completions/costshift \
  zsh/vendor-completions/_costshift fish/vendor_completions.d/costshift.fish; do
  grep -q 'time.*limit' "unpacked/usr/share/$file" || fail "the .deb lacks a whole $file"
done
configure packaged -DCMAKE_PREFIX_PATH="$work/unpacked/usr"
build_and_run packaged

for release in 0.1 0.2; do
  echo "--- the example of release $release, against this one"
  cmake -S "$root/tests/compatibility/$release/embed" -B "released-$release" --log-level=WARNING \
    -DCMAKE_PREFIX_PATH="$work/prefix"
  build_and_run "released-$release"
done

# Builds the library in FOLDER of the project TREE as if that were a build tree inside CHECKOUT.
build_from_cache() {
  local tree=$1 folder=$2 checkout=$3
  mv "$tree/$folder" "$checkout/$inside"
  ln -s "$checkout/$inside" "$tree/$folder"
  COMPILE_FROM=$checkout/$inside build_and_run "$tree"
}
cached=(-DCMAKE_CXX_COMPILER_LAUNCHER="$root/.ci/compile_from.sh" -DCMAKE_BUILD_TYPE=Release "$@")

echo "--- add_subdirectory"
configure subdirectory -DCOSTSHIFT_CHECKOUT="$root"
for unwanted in costshift/{tests,bench,cli,python} compile_commands.json CPackConfig.cmake; do
  [[ ! -e subdirectory/$unwanted ]] || fail "the parent project got $unwanted"
done
grep -qx 'CMAKE_BUILD_TYPE:STRING=' subdirectory/CMakeCache.txt ||
  fail "the parent's build type changed"
configure subdirectory "${cached[@]}"
build_from_cache subdirectory costshift "$root"

echo "--- FetchContent"
configure fetched -DCOSTSHIFT_GIT_URL="file://$root" \
  -DCOSTSHIFT_GIT_TAG="$(git -C "$root" rev-parse HEAD)" "${cached[@]}"
build_from_cache fetched _deps/costshift-build "$work/fetched/_deps/costshift-src"
