"""Completion in real shells, and the manual page."""

import json
import os
import re
import shlex
import shutil
import subprocess
import unittest

from program import PATIENCE, ProgramTest

# Each prints what its shell offers for the command line in $LINE, after reading `script`.
BASH = """
source ./script
compopt() { compgen -f -- "${COMP_WORDS[COMP_CWORD]}"; }
read -ra COMP_WORDS <<<"${LINE//=/ = }"
[[ $LINE != *' ' ]] || COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
_costshift
printf '%s\\n' "${COMPREPLY[@]}"
"""
FISH = 'source ./script; complete --do-complete "$LINE" | cut -f1 | sed "s/.*=//"'
# zsh completes only at a terminal, so this types into one and notes what is added.
ZSH = r"""
zmodload zsh/zpty
cat >start <<'END'
autoload compinit; compinit -D -u; source ./script
compadd() {
  if (( ! ${@[(I)-[ODA]]} )); then
    local -a found; builtin compadd -O found "$@"; print -rl -- $found >>offered
  fi
  builtin compadd "$@"
}
finish() { zle complete-word; BUFFER=exit; zle accept-line }
zle -N finish; bindkey '^I' finish; print READY$?
END
zpty terminal zsh -fi
zpty -w terminal 'source ./start'
zpty -r terminal seen '*READY0*'
zpty -wn terminal "$LINE"$'\t'
zpty -r terminal >/dev/null
cat offered; rm offered
"""


def needs(program):
    return unittest.skipUnless(shutil.which(program), f"{program} is not installed")


class Shell(ProgramTest):
    def run_tool(self, *command, **environment):
        how = {"capture_output": True, "text": True, "timeout": PATIENCE}
        environment = {**os.environ, "HOME": str(self.folder), **environment}
        done = subprocess.run(command, cwd=self.folder, env=environment, **how)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        return done.stdout

    def check_completion(self, shell, driver):
        self.write("script", self.call("completion", shell)[0])
        self.write("model.uai", "")
        for line, expected in {
            "costshift ma": {"marginals", "manual"},
            "costshift solve --heu": {"--heuristic"},
            "costshift solve --no-si": {"--no-simplify"},
            "costshift bound --me": {"--method", "--memory-limit"},
            "costshift solve --me": {"--memory-limit"},
            "costshift bound model.uai --method mb": {"mbe", "mbe-mm"},
            "costshift solve --heuristic=mb": {"mbe", "mbe-mm"},
            "costshift solve --evidence mo": {"model.uai"},
            "costshift solve --threads mo": set(),
            "costshift solve --json mo": {"model.uai"},
            "costshift plot --format p": {"png", "pdf"},
            "costshift completion z": {"zsh"},
        }.items():
            with self.subTest(line):
                offered = self.run_tool(shell, "-c", f"touch offered; {driver}", LINE=line)
                self.assertEqual(set(offered.split()), expected)

    def test_bash(self):
        self.check_completion("bash", BASH)

    @needs("zsh")
    def test_zsh(self):
        self.check_completion("zsh", ZSH)

    @needs("fish")
    def test_fish(self):
        self.check_completion("fish", FISH)

    def test_wrong_usage_is_named(self):
        self.assert_refused(["completion", "tcsh"], "tcsh", "bash, zsh or fish")
        self.assert_refused(["completion"], "SHELL")
        self.assert_refused(["plot", "a.jsonl", "b.jsonl", "--format", "svg"], "Python package")

    @needs("groff")
    def test_the_manual_page_has_every_setting_and_command(self):
        self.write("page", self.call("manual")[0])
        text = self.run_tool(*shlex.split("groff -man -ww -Tascii -P-cbou page"))
        keys = json.loads(self.call("schema")[0])["properties"].keys()
        for key in keys - {"$schema", "version", "model", "use_caller_arena"}:
            self.assertRegex(text, rf"\n +--{key.replace('_', '-')}[ ,]")
        listing = self.call("--help")[0].split("Commands:")[1].split("\n\n")[0]
        commands = re.findall(r"^  (\w+)", listing, re.MULTILINE)
        self.assertIn("solve", commands)
        for command in commands:
            self.assertIn(f"\n   costshift {command}", text)
