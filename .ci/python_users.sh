#!/usr/bin/env bash
# Installs costshift as its Python users do, each time in a fresh environment outside the checkout.
#
#     .ci/python_users.sh WHEEL [PIP_ARGUMENT...]      (those are for the build from a git URL)
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
wheel=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
cp "$root/examples/espresso.bif" .
gzip espresso.bif

fail() {
  echo "python_users.sh: $*" >&2
  exit 1
}

install_in() {
  "${PYTHON:-/usr/bin/python3}" -m venv "$1"
  "$1/bin/pip" install --quiet --no-compile "${@:2}"
}

check_answers() {
  "$1/bin/python" - <<'PYTHON'
import costshift

model = costshift.read_model("espresso.bif.gz")
best = costshift.solve(model, {"Taste": "sour"})
assert (best.status, best.named_assignment["Grind"]) == ("optimal", "coarse"), best
grind = costshift.marginals(model, {"Taste": "sour"}).named_marginals["Grind"]
assert list(grind.round(4)) == [0.0911, 0.5247, 0.3842], grind
PYTHON
  [[ $("$1/bin/costshift" solve espresso.bif.gz --observe Taste=sour --quiet \
    --trace trace.jsonl) == *"Grind = coarse"* ]] || fail "$1: the program's answer is wrong"
}

echo "--- the wheel"
[[ $wheel == *-cp311-abi3-manylinux* ]] || fail "$wheel is not portable"
install_in wheel "$wheel"
check_answers wheel
packages=$(echo "$work"/wheel/lib/python*/site-packages)
ldd "$packages"/costshift/_core.abi3.so "$packages"/costshift_command/costshift >libraries
if grep '=>' libraries | grep -vF "=> $packages/" |
  grep -vE '^\s*lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so'; then
  fail "the wheel needs those libraries from the system"
fi
notices=("$packages"/costshift-*.dist-info/licenses)
for library in "$packages"/costshift.libs/* libcadical; do
  name=$(basename "${library/libz-/zlib-}")
  name=${name%%[-_.]*}
  compgen -G "$notices/bundled/$name*" >/dev/null || fail "no licence for $library"
done
[[ -s $notices/nanobind.txt ]] || fail "no licence for nanobind"

status=0
wheel/bin/costshift plot trace.jsonl 2>refusal || status=$?
[[ $status == 2 && $(<refusal) == *matplotlib* ]] || fail "plot does not say what it lacks"
wheel/bin/pip install --quiet --no-compile "$wheel[plot]"
wheel/bin/costshift plot trace.jsonl
[[ $(file --brief figures/closing.png) == PNG* ]] || fail "plot drew nothing"

echo "--- a git URL"
# pip clones into TMPDIR. With a build tree beside the sources, ccache has the library's objects.
mkdir clones
TMPDIR=$work/clones CCACHE_BASEDIR=$work/clones install_in git \
  "git+file://$root@$(git -C "$root" rev-parse HEAD)" --config-settings=build-dir=build "${@:2}"
check_answers git
