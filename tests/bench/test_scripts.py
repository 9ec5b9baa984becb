"""Run with bench/ on PYTHONPATH, as CTest does."""

import contextlib
import importlib.util
import io
import json
import lzma
import math
import signal
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import compare
import targets
import threads
from costshift_command.traces import read_traces
from harness import comparison, models, process, solvers, uai, wcsp
from harness.comparison import Comparison, Instance, Run
from harness.comparison_report import markdown
from harness.program import Answer
from harness.text import parse_size

# Not normalised, so a solver that renormalised BAYES files would find another optimum.
MODEL = "BAYES\n2\n2 3\n2\n1 0\n2 0 1\n2 10 1\n6 1e-400 0 0.1  1000 10 100 # end\n"
ANSWER = {"status": "optimal", "assignment": [1, 2], "log10_value": 2, "log10_upper_bound": 2}
# Function 2 reuses the table of function 1, default cost and all. The optimum, 6, is at 0 0 1.
COSTS = "c 3 2 4 12 # name\n2 2 2\n0 3 0\n-2 0 1 2 2\n0 0 1\n1 1 9\n2 2 1 7 -1\n1 2 0 1\n0 2\n"
COST_ANSWER = {"status": "optimal", "assignment": [0, 0, 1], "cost": 6, "cost_lower_bound": 6}
# The same model twice, whose optimum, 3, is at 1 0 2; and clauses, whose optimum, 2, is at 0 1.
RULES = {
    "r.wcsp": "r 3 3 5 9\n3 3 3\n3 0 1 2-1 alldiff 0\n2 0 1 -1 > 0 0\n1 0 0 2 1 3 2 4\n"
    "2 1 2 -1 gcc 1 0 1 1 0\n2 0 2 -1 knapsackv 1 2 0 2 1 2 2 1\n",
    "r.cfn": """{"problem": {"mustbe": "<9"}, "variables": {"a": 3, "b": 3, "c": 3}, "functions": {
"f": {"scope": [0, 1, 2], "type": "alldiff", "params": {"exceptedvalues": []}},
"f": {"scope": ["a"], "costs": [9, 3, 4]},
"g": {"scope": [1], "defaultcost": 9, "costs": [0, 0]}}}""",
    "c.wcnf": "c two\np wcnf 2 3 9\n9 1 2 0\n5 -1 0\n2 -2 0\n",
}
# As the first release wrote it, less the summary, which is not read.
STORED = """{"format": "costshift-comparison", "format_version": 1, "time_limit": 20.0,
"memory_limit": 4294967296, "threads": 2, "jobs": 1, "environment": {}, "instances": {"m": {
"digest": "DIGEST", "reference": {}, "runs": {"toulbar2 default": RUN, "toulbar2 vac": RUN,
"toulbar2 btd": RUN}}}}""".replace(
    "RUN",
    """{"status": "optimal", "seconds": 1.0, "time_limit": 20.0, "value": 2.0, "bound": 2.0,
"tolerance": 1e-06, "nodes": 0, "peak_bytes": 1, "note": "", "faults": []}""",
)


def needs(module):
    return unittest.skipUnless(importlib.util.find_spec(module), f"{module} is not installed")


def instance(peer, ours, **reference):
    runs = {f"toulbar2 {setting}": Run("unknown", 20, 20) for setting in comparison.PEER_SETTINGS}
    return Instance("", reference, {**runs, "toulbar2 vac": peer, "costshift 1t": ours})


def proof(seconds, value=-1.0):
    return Run("optimal", seconds, 20, value, value)


class FolderTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.stdout = self.enterContext(contextlib.redirect_stdout(io.StringIO()))
        self.stderr = self.enterContext(contextlib.redirect_stderr(io.StringIO()))
        self.path = self.folder / "m.uai.xz"
        self.path.write_bytes(lzma.compress(MODEL.encode()))
        self.write("m.uai.evid", "1 1 2")

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def program(self, answer):
        path = self.write("costshift", f"#!/bin/sh\necho '{json.dumps(answer)}'\n")
        path.chmod(0o755)
        return str(path)


class Scoring(FolderTest):
    def test_scores_tables_and_evidence(self):
        model = uai.read_model(self.path)
        self.assertEqual(model.score([1, 2]), 2)
        self.assertEqual(model.score([1, 0]), -math.inf)
        model.evidence = {}
        self.assertEqual([model.score([0, value]) for value in range(3)], [-399, -math.inf, 0])
        self.assertRaises(ValueError, model.score, [0, 3])

    def test_copy_carries_the_evidence(self):
        self.write("m.uai.evid", "1\n1 1 2")
        text = uai.read_model(self.path).markov_text()
        copy = uai.read_model(self.write("copy.uai", text))
        self.assertTrue(text.startswith("MARKOV"))
        self.assertEqual([copy.score([1, value]) for value in range(3)], [-math.inf, -math.inf, 2])

    def test_refuses_broken_models(self):
        for text in ("", MODEL[:30], MODEL + "1", MODEL.replace("2 3", "2 2")):
            self.assertRaisesRegex(
                ValueError, "bad.uai", uai.read_model, self.write("bad.uai", text)
            )

    def test_judges_answers(self):
        def faults(**changes):
            model = uai.read_model(self.path)
            return solvers.judge(model, {**ANSWER, **changes}, Run("failed", 1, 2)).faults

        self.assertEqual(faults(), [])
        for assignment in ([0, 2], [1, 0], [1], None):
            self.assertTrue(faults(assignment=assignment))
        self.assertTrue(faults(log10_upper_bound=2.1))

    def test_sizes(self):
        self.assertEqual([*map(parse_size, ("4G", "1MiB", "2kB", "7"))], [2**32, 2**20, 2000, 7])


class Costs(FolderTest):
    def test_scores_shared_tables_the_upper_bound_and_evidence(self):
        path = self.write("c.wcsp", COSTS)
        assignments = ([0, 0, 1], [0, 0, 0], [1, 0, 1], [0, 1, 0], [1, 1, 1])
        for evidence, expected in (
            ("0", [6, 7, 7, 9, math.inf]),
            ("1 2 0", [math.inf, 7, math.inf, 9, math.inf]),
        ):
            self.write("c.wcsp.evid", evidence)
            model = wcsp.read_model(path)
            copy = wcsp.read_model(self.write("copy.wcsp", model.wcsp_text()))
            for each in (model, copy):
                self.assertEqual([-each.score(values) for values in assignments], expected)
        self.assertRaises(ValueError, model.score, [0, 0, 2])
        model.upper_bound = 9
        self.assertEqual(model.score([0, 1, 0]), -math.inf)

    def test_refuses_broken_models(self):
        for text, cause in (
            ("", "ends early"),
            (COSTS[:-3], "ends early"),
            (COSTS + "1", "after the last"),
            (COSTS.replace("1 1 9", "1 2 9"), "value in the domain"),
            (COSTS.replace("1 1 9", "1 1 0.5"), "whole cost"),
            (COSTS.replace("1 1 9", "0 0 9"), "two costs"),
            (COSTS.replace("7 -1", "7 -2"), "shared table"),
            (COSTS.replace("2 2 2", "2 2 3"), "other domains"),
            (COSTS.replace("7 -1", "-1 salldiff var 1"), "global"),
        ):
            path = self.write("bad.wcsp", text)
            self.assertRaisesRegex(ValueError, f"bad.wcsp.*{cause}", wcsp.read_model, path)

    def test_one_unit_counts_however_large_the_cost(self):
        big = 2**60
        model = wcsp.read_model(
            self.write("c.wcsp", f"c 1 2 1 {2 * big} 2 1 0 {big} 1 1 {big + 1}")
        )

        def judge(status, value, cost, bound):
            answer = {
                "status": status,
                "assignment": [value],
                "cost": cost,
                "cost_lower_bound": bound,
            }
            return solvers.judge(model, answer, Run("failed", 1, 2))

        best, second = judge("optimal", 0, big, big), judge("feasible", 1, big + 1, big)
        self.assertEqual(best.faults + second.faults, [])
        self.assertTrue(judge("feasible", 1, big, 0).faults)
        self.assertTrue(judge("optimal", 1, big + 1, big).faults)
        item = instance(best, second, key="cost", best=str(big))
        item.key = "cost"
        text = Comparison(20, 1, 1, instances={"c": item}).to_json()
        record = comparison.load(self.write("out.json", text))
        standing = record.standing("costshift 1t")
        self.assertEqual((standing.worse_values, standing.we_miss_best), (["c"], ["c"]))
        self.assertEqual(record.contradictions(), [])
        self.assertIn(f"| {big} | {big + 1} | {big} | cost |", markdown(record))
        item.runs["costshift 1t"] = judge("optimal", 1, big + 1, big + 1)
        self.assertIn(
            f"costshift 1t rules out costs below {big + 1}; the reference has {big}",
            list(comparison.contradictions(item)),
        )


class Ratios(unittest.TestCase):
    def test_floors_times_and_counts_timeouts_as_the_limit(self):
        record = Comparison(20, 1, 1)
        record.instances = {
            "floored": instance(proof(0.4), proof(0.001)),
            "peer out of time": instance(Run("feasible", 3, 20, -2), proof(10)),
            "a|late": instance(proof(5), proof(20.1)),
        }
        ratios = [record.ratio(item, "costshift 1t") for item in record.instances.values()]
        self.assertEqual(ratios, [8, 2, 0.25])
        mean = record.mean_ratio(record.instances.values(), "costshift 1t")
        self.assertAlmostEqual(mean, 4 ** (1 / 3))
        self.assertEqual([loss.split(",")[0] for loss in record.losses()], ["a|late"])
        self.assertEqual(record.contradictions(), [])
        self.assertIn("| a\\|late | 5.00 | vac | - |", markdown(record))

    def test_summary(self):
        def found(value):
            return Run("feasible", 20, 20, value)

        record = Comparison(20, 1, 1, peer_settings=("vac", "vns"))
        record.instances = {
            "slow": instance(proof(1), proof(2.1), best="-1"),
            "within twice": instance(proof(1), proof(1.9), log10_value="-0.99999"),
            "within 0.2 s": instance(proof(0.01), proof(0.2)),
            "ours": instance(found(-2), proof(19), best="-1"),
            "theirs": instance(proof(3), Run("unknown", 20, 20), best="-1"),
            "vns": instance(found(-3), found(-2), best="-0.5"),
            "pending": Instance("", {"best": "0"}, {"costshift 1t": proof(1)}),
        }
        record.instances["vns"].runs["toulbar2 vns"] = found(-1)
        expected = """
- Instances that both have run: 6 of 7
- Proofs: costshift 4, toulbar2 4
- Proofs that only costshift has: 1
  - ours: 19.00 s against no proof
- Proofs that only toulbar2 has: 1
  - theirs: no proof against 3.00 s
- Proofs in over 2 times toulbar2's time and over 0.2 s longer: 1
  - slow: 2.10 s against 1.00 s
- Values worse than toulbar2's: 2
  - theirs: no assignment against -1.000000
  - vns: -2.000000 against -1.000000
- Values better than toulbar2's: 1
  - ours: -1.000000 against -2.000000
- Reach the reference's best value: costshift 3 of 5, toulbar2 3 of 5
- Values short of the reference's best: 2
  - theirs: no assignment against -1.000000
  - vns: -2.000000 against -0.500000
"""
        self.assertIn(expected, markdown(record))

    def test_contradictions(self):
        for item in (
            instance(proof(1), proof(1, -1.001)),
            instance(proof(1, -1.001), Run("feasible", 1, 20, -1)),
            instance(proof(1), Run("unknown", 1, 20, None, -1.1)),
            instance(proof(1), Run("infeasible", 1, 20)),
            instance(proof(1), proof(1), log10_value="-0.9"),
        ):
            self.assertTrue(list(comparison.contradictions(item)), item)

    def test_kills_a_process_that_ignores_its_limit(self):
        command = [sys.executable, "-c", "import signal; print(flush=True); signal.pause()"]
        outcome = process.run(command, [(0.01, signal.SIGKILL)], await_line=True)
        self.assertIn("SIGKILL", outcome.failure())


class Comparing(FolderTest):
    def compare(self, *flags, answer=ANSWER):
        output = ["--output", str(self.folder / "out"), "--threads", "2"]
        return compare.main(
            [str(self.folder), *output, "--costshift", self.program(answer), *flags]
        )

    def fake_peer(self, *outcomes):
        self.enterContext(mock.patch("importlib.metadata.version", return_value="0"))
        return self.enterContext(mock.patch.object(solvers, "run_toulbar2", side_effect=outcomes))

    def test_resumes_reuses_and_shortens_later_settings(self):
        peer = self.fake_peer(proof(3, 2), KeyboardInterrupt, proof(1, 2), proof(2, 2), proof(2, 2))
        self.assertEqual(self.compare(), 130)
        self.assertEqual(self.compare(), 2)
        self.assertEqual(self.compare("--resume", "--time-limit", "5"), 2)
        self.assertEqual(self.compare("--resume"), 0)
        self.assertEqual([call.args[3] for call in peer.call_args_list], [20, 3, 3, 1, 1])
        saved = self.folder / "out.json"
        self.assertEqual(self.compare("--overwrite", "--reuse-peer", str(saved)), 0)
        self.assertEqual(peer.call_count, 5)
        self.assertEqual(len(comparison.load(saved).instances["m"].runs), 6)

    def test_runs_only_the_chosen_settings_and_threads(self):
        peer = self.fake_peer(proof(3, 2), Run("feasible", 3, 3, 2), proof(9, 2))
        self.assertEqual(self.compare("--peer-settings", "vns,vac", "--threads", "1"), 0)
        solved = [line.split()[2] for line in self.stderr.getvalue().splitlines()]
        self.assertEqual(solved, ["vac", "vns", "1t"])
        self.assertEqual(self.compare("--resume", "--threads", "1"), 0)
        self.assertEqual(self.compare("--resume", "--threads", "1", "--peer-settings", "vac"), 2)
        self.assertRaises(SystemExit, self.compare, "--peer-settings", "vac,tabu")
        # Without vac's proof, the shortened run of vns says nothing about the full limit.
        reuse = ["--overwrite", "--reuse-peer", str(self.folder / "out.json")]
        self.assertEqual(self.compare(*reuse, "--peer-settings", "vns"), 0)
        calls = [call.args[2:4] for call in peer.call_args_list]
        self.assertEqual(calls, [("vac", 20), ("vns", 3), ("vns", 20)])
        self.assertIn("| m | 9.00 | vns |", (self.folder / "out.md").read_text())

    def test_opens_a_result_that_names_no_settings(self):
        peer = self.fake_peer(proof(0.5, 2))
        digest = compare.digest(uai.read_model(self.path).markov_text().encode())
        stored = STORED.replace("DIGEST", digest)
        self.write("out.json", stored)
        reuse = ["--overwrite", "--reuse-peer", str(self.write("stored.json", stored))]
        for flags in (["--resume"], reuse):
            self.assertEqual(self.compare(*flags), 0)
            self.assertIn("| m | 1.00 | default |", (self.folder / "out.md").read_text())
        peer.assert_not_called()
        self.assertEqual(self.compare(*reuse, "--peer-settings", "default,vns"), 0)
        self.assertIn("| m | 0.50 | vns |", (self.folder / "out.md").read_text())

    def test_compares_costs_and_checks_their_reference(self):
        self.fake_peer(Run("optimal", 1, 20, -6, -6, 0))
        self.write("m.wcsp", COSTS)
        flags = ["--overwrite", "--only", "m.wcsp", "--peer-settings", "vns"]
        for row, status in (("cost\t6", 0), ("log10_value\t6", 2), ("cost\t6.5", 2)):
            self.write("reference.tsv", f"name\tkey\tbest\nm.wcsp\t{row}\n")
            self.assertEqual(self.compare(*flags, answer=COST_ANSWER), status)
        self.assertIn("| 6 | 6 | 6 | 6 | cost |", self.stdout.getvalue())
        self.assertEqual(self.stderr.getvalue().count("reference.tsv, m.wcsp: "), 2)

    @needs("pytoulbar2")
    def test_every_setting_of_toulbar2_solves_and_refutes_costs(self):
        # Four pigeons in three holes: only a search refutes it.
        pairs = [f"2 {a} {b} 0 3 0 0 1 1 1 1 2 2 1" for b in range(4) for a in range(b)]
        pigeons = "p 4 3 6 1 3 3 3 3 " + " ".join(pairs)
        for text, expected in ((COSTS, ("optimal", -6)), (pigeons, ("infeasible", None))):
            model = wcsp.read_model(self.write("c.wcsp", text))
            copy = self.write("copy.wcsp", model.wcsp_text())
            for setting in comparison.PEER_SETTINGS:
                run = solvers.run_toulbar2(model, copy, setting, 60, 2**30)
                self.assertEqual((run.status, run.value, run.faults), (*expected, []), run)

    def test_scores_constraints_and_clauses(self):
        for name in ("r.wcsp", "r.cfn"):
            model, _, _ = models.read_model(self.write(name, RULES[name]))
            scores = [
                model.score(values) for values in ([1, 0, 2], [2, 0, 1], [1, 0, 0], [1, 2, 0])
            ]
            self.assertEqual(scores, [-3, -4, -math.inf, -math.inf])
        model, _, _ = models.read_model(self.write("c.wcnf", RULES["c.wcnf"]))
        self.assertEqual([model.score([0, 0]), model.score([1, 1])], [-math.inf, -7])

    def test_reports_a_loss_to_cpsat_and_reads_costs_as_minus_log10(self):
        self.fake_peer(Run("unknown", 20, 20))
        self.enterContext(mock.patch.object(solvers, "run_cpsat", return_value=proof(1, 2)))
        self.write("reference.tsv", "name\tbest\tcpsat_cost\nm\t-2\t-\n")
        answer = {"status": "feasible", "assignment": [0, 2], "log10_value": 0}
        self.assertEqual(self.compare("--peer-settings", "vac", "--cpsat", answer=answer), 0)
        self.assertIn("no proof; cpsat has one in 1.00 s", self.stdout.getvalue())
        self.assertIn("costshift 0 of 1, cpsat 1 of 1", self.stdout.getvalue())

    @needs("ortools")
    def test_cpsat_solves_every_format(self):
        texts = {**RULES, "c.wcsp": COSTS, "u.uai": MODEL}
        for (name, text), value in zip(texts.items(), (-3, -3, -2, -6, 3), strict=True):
            model, copy, suffix = models.read_model(self.write(name, text))
            run = solvers.run_cpsat(model, self.write(f"0{suffix}", copy.decode()), "lp", 60, 2**30)
            self.assertEqual((run.status, run.value, run.faults), ("optimal", value, []), run)

    def test_fails_on_different_optima(self):
        self.fake_peer(*[proof(1, 2)] * 4)
        wrong = {**ANSWER, "assignment": [0, 2], "log10_value": 0, "log10_upper_bound": 0}
        self.assertEqual(self.compare(answer=wrong), 1)
        self.assertIn("rules out values above 0.0", (self.folder / "out.md").read_text())

    @needs("pytoulbar2")
    def test_every_setting_of_toulbar2_solves_and_refutes(self):
        model = uai.read_model(self.path)
        for evidence, expected in (({1: 2}, ("optimal", 2)), ({0: 0, 1: 1}, ("infeasible", None))):
            model.evidence = evidence
            copy = self.write("copy.uai", model.markov_text().replace("1e-400", "0"))
            for setting in comparison.PEER_SETTINGS:
                run = solvers.run_toulbar2(model, copy, setting, 60, 2**30)
                self.assertEqual((run.status, run.value, run.faults), (*expected, []), run)

    def test_threads_compare_times_of_proofs_and_gaps_of_the_rest(self):
        def printed(answer):
            self.stdout.truncate(0)
            flags = ["--shortest", "0", "--repeats", "1", "--costshift", self.program(answer)]
            self.assertEqual(threads.main([str(self.folder), *flags]), 0)
            return self.stdout.getvalue()

        self.assertIn("Geometric mean", printed({**ANSWER, "stop_reason": "completed"}))
        unproved = {**COST_ANSWER, "stop_reason": "time_limit", "cost_lower_bound": 2}
        self.assertIn("| m | 4 | 4 | 1.000 |", printed(unproved))
        self.assertEqual(threads.main([str(self.folder), "--only", "none"]), 2)

    def test_threads_pair_the_runs_of_each_seed(self):
        seconds = {(1, 1): 2, (2, 1): 4, (1, 2): 3, (2, 2): 2, (1, 3): 9, (2, 3): 5}

        def run(program, command, name, threads, seed, **options):
            result = {**ANSWER, "stop_reason": "completed"}
            return Answer(result, seconds[threads, seed], 0, 2 * seconds[threads, seed])

        def printed():
            self.stdout.truncate(0)
            with mock.patch.object(threads.Program, "run", run):
                self.assertEqual(threads.main([str(self.folder), "--repeats", "3"]), 0)
            return self.stdout.getvalue()

        self.assertIn("| m | 3.0 s | 1.50 | 100% | 2.00 |", printed())
        seconds[1, 2] = seconds[1, 3] = 0.1
        self.assertNotIn("| m |", printed())

    def test_targets_are_met_and_missed(self):
        command = [str(self.folder), "fglp", "--costshift", self.program(ANSWER)]
        for paper, status in ((1.96, 0), (1.94, 1)):
            self.write("paper-bounds.tsv", f"name\tfglp_3600s\nm\t{paper}\n")
            self.assertEqual(targets.main(command), status)
        self.assertEqual(targets.main([str(self.folder), "no-such-target"]), 2)


class Plots(FolderTest):
    def trace(self, name, phase):
        events = [
            {"event": "bound", "seconds": 0, "phase": phase, "cost_lower_bound": 1},
            {"event": "solution", "seconds": 2, "phase": phase, "cost": 5, "cost_lower_bound": 1},
        ]
        return self.write(name, "".join(json.dumps(event) + "\n" for event in events) + '{"eve')

    def test_reads_a_trace_that_was_cut_off(self):
        (trace,) = read_traces(self.trace("t.jsonl", "search"))
        self.assertEqual((trace.unit, trace.bounds, trace.values), ("cost", [(0, 1)], [(2, 5)]))
        self.assertFalse(trace.closed)
        trace.add({"seconds": 3, "cost": 5, "cost_lower_bound": 5})
        self.assertTrue(trace.closed)

    @needs("matplotlib")
    def test_draws_the_proofs_of_the_settings_that_ran(self):
        import plot

        item = instance(Run("feasible", 20, 20, -7), proof(1, -6), key="cost", best="6")
        item.key, item.runs["toulbar2 vns"] = "cost", proof(2, -6)
        record = Comparison(20, 1, 1, instances={"c": item}, peer_settings=("vac", "vns"))
        for text, label in (
            (record.to_json(), "toulbar2 (vac, vns): 1"),
            (STORED, "toulbar2 (default, vac, btd): 1"),
        ):
            inputs = plot.Inputs()
            inputs.read(self.write("comparison.json", text))
            legend = inputs.draw()["proved"].axes[0].get_legend()
            self.assertEqual(legend.get_texts()[0].get_text(), label)

    @needs("matplotlib")
    def test_draws_four_figures_with_names_as_text(self):
        import plot

        name = r"_$\broken{$"
        row = {"model": name, "workload": name, "oversubscribed": False, "limited": False}
        row |= {"seconds": 2, "min_seconds": 1, "max_seconds": 4}
        rows = [{**row, "threads": threads, "speedup": threads * 0.9} for threads in (1, 2)]
        results = {"format": "costshift-bench", "format_version": 1, "summaries": rows}
        record = Comparison(20, 1, 1, instances={"m": instance(proof(1), proof(0.01))})
        files = [
            self.write("bench.json", json.dumps(results)),
            self.write("comparison.json", record.to_json()),
            self.trace("solve.jsonl", "search"),
            self.trace("jglp.jsonl", "tighten"),
        ]
        self.assertEqual(plot.main([*map(str, files), "--output", str(self.folder)]), 0)
        drawn = {path.stem for path in self.folder.glob("*.png")}
        self.assertEqual(drawn, {"speedup", "bounds", "closing", "proved"})
        inputs = plot.Inputs()
        inputs.read(files[0])
        axes = inputs.draw()["speedup"].axes[0]
        self.assertEqual(axes.get_legend().get_texts()[0].get_text(), name)
        self.assertEqual(list(axes.get_lines()[0].get_ydata()), [0.9, 1.8])
        self.assertEqual(list(axes.get_lines()[2].get_ydata()), [0.9, 3.6])  # the repeats' range
        self.assertEqual(plot.main([str(self.folder / "m.uai.evid")]), 2)
