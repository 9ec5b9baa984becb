"""The examples in the manual and in --help, and the ready configurations, all work."""

import json
import re
import shlex
import shutil

from program import ROOT, ProgramTest

# Progress, and the lines of a report that depend on the machine or on the solver's choices.
VARYING = re.compile(r" *\d+\.\ds |  (time|z|nodes|iterations|induced width) ")


def blocks(language, *pages):
    """The fenced code of one language, in the pages that match."""
    text = "".join(path.read_text() for page in pages for path in ROOT.glob(page))
    found = re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)
    assert found
    return found


def steady_lines(text):
    return [line for line in text.splitlines() if not VARYING.match(line)]


class Manual(ProgramTest):
    def setUp(self):
        super().setUp()
        for folder in ("examples", "configs"):
            shutil.copytree(ROOT / folder, self.folder / folder)

    def run_briefly(self, command):
        program, *args = shlex.split(command, comments=True)
        self.assertEqual(program, "costshift")
        with self.subTest(command):
            timed = args[0] in ("solve", "bound", "marginals", "partition")
            self.call(*args, *(["--time-limit", 0.2] if timed else []))

    def test_commands_in_the_manual(self):
        for block in blocks("sh", "docs/usage.md", "docs/sums.md"):
            for command in block.splitlines():
                self.run_briefly(command)

    def test_output_in_the_manual(self):
        for block in blocks("console", "README.md", "docs/usage.md", "docs/sums.md"):
            command, shown = block.split("\n", 1)
            out = self.call(*shlex.split(command)[2:])[0]
            self.assertEqual(steady_lines(out), steady_lines(shown))

    def test_configurations_in_the_manual(self):
        for block in blocks("jsonc", "docs/usage.md"):
            result = self.result("solve", "--config", self.write("configs/manual.json", block))
            self.assertEqual(result["status"], "optimal")

    def test_benchmarks_in_the_manual(self):
        for block in blocks("jsonc", "docs/benchmarking.md"):
            results = self.result("bench", "--config", self.write("configs/manual.json", block))
            self.assertEqual((results["complete"], results["contradictions"]), (True, []))

    def test_examples_in_help(self):
        for command in (
            [],
            ["solve"],
            ["marginals"],
            ["partition"],
            ["bound"],
            ["info"],
            ["convert"],
        ):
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
