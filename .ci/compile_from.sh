#!/usr/bin/env bash
# A compiler launcher that runs ccache in $COMPILE_FROM, a folder directly inside a checkout.
# Paths then look as they do from build/, and so the objects of the release stage are reused.
set -euo pipefail
command=()
previous=
for argument in "$@"; do
  case $previous in -c | -o | -MF) argument=$(realpath --canonicalize-missing "$argument") ;; esac
  command+=("$argument")
  previous=$argument
done
cd -P "$COMPILE_FROM"
CCACHE_BASEDIR=$(dirname "$PWD") exec ccache "${command[@]}"
