"""The commands in docs/usage.md and in --help, and the ready configurations, all work."""

import json
import re
import shlex
import shutil

from program import ROOT, ProgramTest

# Lines of a report that depend on the machine or on the solver's choices.
VARYING = re.compile(r"  (time|z|nodes|iterations|induced width) ")


def steady_lines(text):
    return [line for line in text.splitlines() if not VARYING.match(line)]


class Manual(ProgramTest):
    def setUp(self):
        super().setUp()
        for folder in ("examples", "configs"):
            shutil.copytree(ROOT / folder, self.folder / folder)
        self.manual = (ROOT / "docs" / "usage.md").read_text()

    def blocks(self, language):
        found = re.findall(rf"```{language}\n(.*?)```", self.manual, re.DOTALL)
        self.assertTrue(found)
        return found

    def run_briefly(self, command):
        program, *args = shlex.split(command, comments=True)
        self.assertEqual(program, "costshift")
        with self.subTest(command):
            self.call(*args, *(["--time-limit", 0.2] if args[0] in ("solve", "bound") else []))

    def test_commands_in_the_manual(self):
        for block in self.blocks("sh"):
            for command in block.splitlines():
                self.run_briefly(command)

    def test_output_in_the_manual(self):
        for block in self.blocks("console"):
            command, shown = block.split("\n", 1)
            out = self.call(*shlex.split(command)[2:])[0]
            self.assertEqual(steady_lines(out), steady_lines(shown))

    def test_configurations_in_the_manual(self):
        for block in self.blocks("jsonc"):
            result = self.result("solve", "--config", self.write("configs/manual.json", block))
            self.assertEqual(result["status"], "optimal")

    def test_examples_in_help(self):
        for command in ([], ["solve"], ["bound"], ["info"], ["convert"]):
            for example in re.findall(r"^  (costshift .*)", self.call(*command, "-h")[0], re.M):
                self.run_briefly(example)

    def test_every_heuristic_has_a_ready_run(self):
        heuristics = set()
        for path in (self.folder / "configs").glob("*.json"):
            if path.name != "schema.json" and not path.name.startswith("bench"):
                self.run_briefly(f"costshift solve --config {path}")
                heuristics.add(json.loads(path.read_text()).get("heuristic", "auto"))
        schema = json.loads(self.read("configs/schema.json"))
        self.assertEqual(heuristics, set(schema["properties"]["heuristic"]["enum"]))
