"""Flags, configuration files, and the messages for wrong usage and input."""

import gzip
import json
import os

from program import EASY, ESPRESSO, ROOT, ProgramTest


class Usage(ProgramTest):
    def setUp(self):
        super().setUp()
        self.model = self.write("m.uai", EASY)

    def test_help_has_examples_and_version_has_the_simd_target(self):
        for command in ([], ["solve"], ["bound"], ["info"], ["convert"], ["bench"]):
            self.assertRegex(self.call(*command, "--help")[0], r"Examples?:\n  costshift ")
        self.assertRegex(self.call("--version")[0], r"^costshift \d+\.\d+\.\d+ \(SIMD target: \w+")

    def test_every_key_of_the_schema_has_a_flag(self):
        schema = self.call("schema")[0]
        self.assertEqual(schema, (ROOT / "configs" / "schema.json").read_text())
        commands = ("solve", "bound", "info", "marginals")
        helps = "".join(self.call(command, "--help")[0] for command in commands)
        keys = set(json.loads(schema)["properties"])
        for key in keys - {"$schema", "version", "model", "use_caller_arena"}:
            self.assertRegex(helps, rf"\n  --{key.replace('_', '-')}[ ,]")

    def test_wrong_usage_is_named(self):
        solve = ["solve", self.model]
        self.assert_refused([], "expected a command")
        self.assert_refused(["slove", self.model], '"slove"', '"solve"')
        self.assert_refused(["solve"], "no model")
        self.assert_refused([*solve, "other.uai"], "other.uai")
        self.assert_refused([*solve, "--time-limt", "3"], "--time-limt", "--time-limit")
        self.assert_refused([*solve, "--method", "be"], "solve has no option --method")
        self.assert_refused([*solve, "--threads"], "--threads")
        self.assert_refused([*solve, "--evidence", "a", "--evidence", "b"], "--evidence")
        self.assert_refused(["bench"], "--config")

    def test_wrong_values_are_named(self):
        for flag, value in [
            ("--threads", "0"),
            ("--threads", "two"),
            ("--z", "-1"),
            ("--z", "2.5"),
            ("--time-limit", "1,5"),
            ("--time-limit", "nan"),
            ("--memory-limit", "4 gallons"),
            ("--heuristic", "best"),
            ("--observe", "7"),
            ("--format", "png"),
        ]:
            self.assert_refused(["solve", self.model, flag, value], flag, f'"{value}"', "expected")

    def test_bad_models_give_file_line_and_cause(self):
        self.assert_refused(["solve", "absent.uai"], "absent.uai", "No such file")
        cut = self.write("cut.uai", "MARKOV\n1\n2\n1\n1 0\n2\n0.5")
        self.assert_refused(["solve", cut, "--json"], "cut.uai:", "expected")
        bad = self.write("bad.uai", "MARKOV\n1\n2\n1\n1 0\n2\n0.5 -1\n")
        self.assert_refused(["solve", bad], "bad.uai:7:", "-1")

    def test_bad_observations_are_named(self):
        self.assert_refused(["solve", ESPRESSO, "--observe", "Tste=sour"], "Tste")
        self.assert_refused(["solve", ESPRESSO, "--observe", "Taste=salty"], "salty", "bitter")
        twice = ["--observe", "Taste=sour", "--observe", "Taste=good"]
        self.assert_refused(["solve", ESPRESSO, *twice], "sour", "good")

    def test_a_flag_overrides_the_file(self):
        settings = {"model": "../m.uai", "threads": 3, "observe": {"0": 1}, "json": True}
        config = self.write("runs/run.json", json.dumps({**settings, "output": "best.MPE"}))
        result = json.loads(self.call("solve", "--config", config)[0])
        self.assert_optimal(result, EASY, {0: 1})
        self.assertEqual(result["threads"], 3)
        self.assertEqual(self.saved_assignment("runs/best.MPE"), result["assignment"])
        result = self.result("solve", "--threads", 1, "--observe", "0=0", "--config", config)
        self.assert_optimal(result, EASY, {0: 0})
        self.assertEqual(result["threads"], 1)
        self.assertRegex(self.call("solve", "--config", config, "--no-json")[0], "^Optimal")

    def test_a_wrong_configuration_gives_file_line_and_key(self):
        config = self.write("run.json", '{\n"model": "m.uai",\n"time_limt": 2\n}')
        self.assert_refused(["solve", "--config", config], "run.json:3:", '"time_limit"')
        self.assert_refused(["solve", "--config", "absent.json"], "absent.json")

    def test_standard_input_needs_a_format(self):
        result = self.result("solve", "-", "--format", "UAI", stdin_text=EASY.uai())
        self.assert_optimal(result, EASY)
        self.assert_refused(["solve", "-"], "--format")

    def test_evidence_beside_the_model_is_announced_and_can_be_replaced(self):
        self.write("m.uai.evid.gz", gzip.compress(b"2 0 1 3 0"))
        out, err = self.call("solve", self.model, "--json", "--quiet")
        self.assertIn("m.uai.evid.gz", err)
        self.assert_optimal(json.loads(out), EASY, {0: 1, 3: 0})
        added = self.result("solve", self.model, "--observe", "5=1")
        self.assert_optimal(added, EASY, {0: 1, 3: 0, 5: 1})
        other = self.result("solve", self.model, "--evidence", self.write("other", "1 0 0"))
        self.assert_optimal(other, EASY, {0: 0})
        self.assert_optimal(self.result("solve", self.model, "--no-find-evidence"), EASY)

    def test_unwritable_paths_are_reported_before_reading(self):
        for flag in ("--output", "--trace", "--write-order"):
            self.assert_refused(["solve", "absent.uai", flag, "no/such"], flag, "no/such")
            self.assert_refused(["solve", "absent.uai", flag, "."], flag, "directory")

    def test_no_input_is_overwritten(self):
        self.write("m.uai.evid", "0")
        os.symlink("m.uai", self.folder / "link.uai")
        config = self.write("run.json", "{}")
        for flag in ("--output", "--trace", "--write-order"):
            for path in ("./m.uai", "link.uai", "m.uai.evid", config):
                args = ["solve", self.model, "--config", config, flag, path]
                self.assert_refused(args, "would be overwritten")
        self.assert_refused(["solve", self.model, "--output", "x", "--trace", "./x"], "--output")
        self.assert_refused(["convert", self.model, "link.uai"], "would be overwritten")
        self.assertEqual(self.read("m.uai"), EASY.uai())

    def test_json_keeps_standard_output_to_itself(self):
        self.assert_refused(["solve", self.model, "--json", "--output", "-"], "--output", "--json")

    def test_convert_refuses_a_format_that_it_cannot_write(self):
        self.assert_refused(["convert", self.model, "m.bif"], "m.bif", ".cfn")
