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
    text = re.sub(r"(\.\d{9})\d+", r"\1", text)  # the last digits depend on the SIMD target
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

    def test_output_in_the_manual(self):
        for block in blocks("console", "README.md", "docs/*.md"):
            command, shown = block.split("\n", 1)
            if not command.startswith("$ python examples/"):  # python/tests has those
                self.assertTrue(command.startswith("$ costshift "), command)
                out = self.call(*shlex.split(command)[2:])[0]
                self.assertEqual(steady_lines(out), steady_lines(shown))

    def test_questions_in_the_readme(self):
        readme = (ROOT / "README.md").read_text()
        model = re.search(r"`MODEL` for `(.*?)`", readme)[1]
        rows = re.findall(r"\| `costshift (.*)` \| `(.*)` \|", readme)
        self.assertEqual(len(rows), 5)
        for command, answer in rows:
            out = self.call(*command.replace("MODEL", model).split())[0]
            self.assertIn(answer, " ".join(out.split()))

    def test_files_in_the_manual(self):
        refusal, *models = blocks("text", "docs/formats.md")
        kinds = ("uai", "wcsp", "net", "dne", "dsc", "wcnf", "cnf")
        for text, kind in zip(models, kinds, strict=True):
            result = self.result("solve", self.write(f"model.{kind}", text))
            self.assertEqual(result["status"], "optimal")
        self.write("model.uai", "\n\n" + models[0].replace("0.5", "0,5"))
        self.assert_refused(["solve", "model.uai"], refusal)

    def test_configurations_in_the_manual(self):
        # Every page but benchmarking.md, whose configurations are of another kind.
        for block in blocks("jsonc", "docs/[!b]*.md"):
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
