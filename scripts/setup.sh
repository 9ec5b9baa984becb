#!/usr/bin/env bash
# Installs the Debian 12 packages of the named groups, if any are missing.
#
#     scripts/setup.sh [build] [test] [python] [manual] [lint] [mpi] [arm64]    (default: all)
set -euo pipefail

declare -A groups=(
  [build]="g++ cmake make ninja-build
           libtbb-dev libhwy-dev libboost-graph-dev libboost-iostreams-dev libfmt-dev
           nlohmann-json3-dev libcli11-dev libpugixml-dev libfast-float-dev libcadical-dev
           zlib1g-dev liblzma-dev libbz2-dev libcereal-dev libxxhash-dev"
  [test]="libgtest-dev libgmock-dev libbenchmark-dev python3"
  [python]="python3-dev python3-venv ca-certificates"
  [manual]="zsh fish man-db graphviz clang libclang-rt-dev"
  [lint]="clang-format clang-tidy-22 ccache git dpkg-dev file"
  [mpi]="libopenmpi-dev openmpi-bin procps"
  [arm64]="g++-aarch64-linux-gnu"
)

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo "$@"
  else
    echo "setup.sh: without sudo, run this as root first: apt-get install ${missing[*]}" >&2
    exit 1
  fi
}

(($#)) || set -- "${!groups[@]}"
wanted=()
for group in "$@"; do
  if [[ ! -v groups[$group] ]]; then
    echo "setup.sh: no group '$group'; choose from: ${!groups[*]}" >&2
    exit 2
  fi
  for package in ${groups[$group]}; do wanted+=("$package"); done
done

if ! command -v dpkg-query >/dev/null; then
  echo "setup.sh: this is not Debian; assuming that you have the equivalents of: ${wanted[*]}" >&2
  exit 0
fi

installed=$(dpkg-query --show --showformat='${db:Status-Status}:${Package}\n')
missing=()
for package in "${wanted[@]}"; do
  grep -qxF "installed:$package" <<<"$installed" || missing+=("$package")
done
((${#missing[@]})) || exit 0

echo "Installing ${missing[*]}"
# One unreachable third-party source fails the update, though Debian's own lists arrived.
as_root apt-get update -qq || echo "setup.sh: going on with the package lists at hand" >&2
as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -qq --no-install-recommends -o DPkg::Lock::Timeout=300 "${missing[@]}"
