#!/usr/bin/env python3
"""Runs costshift, toulbar2 and CP-SAT on a folder of models under equal limits.

Exit status: 1 if answers contradict each other or costshift fails, 2 for bad input, 130 if
interrupted.
"""

import argparse
import fnmatch
import hashlib
import importlib.metadata
import math
import os
import platform
import re
import signal
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from harness import process, solvers
from harness.comparison import (
    CPSAT,
    CPSAT_SETTINGS,
    PEER,
    PEER_SETTINGS,
    Comparison,
    Instance,
    Run,
    costshift_name,
    load,
    peer_name,
    shown,
)
from harness.comparison_report import markdown
from harness.models import Model, find_models, read_model
from harness.text import parse_size, printable, read_tsv, replace_file

PROGRAM = Path(__file__).resolve().parent.parent / "build" / "costshift"
PACKAGES = {PEER: "pytoulbar2", CPSAT: "ortools"}


def parse_settings(text: str, known: tuple[str, ...] = PEER_SETTINGS) -> tuple[str, ...]:
    chosen = text.split(",")
    for setting in chosen:
        if setting not in known:
            raise argparse.ArgumentTypeError(f"'{setting}' is none of {', '.join(known)}")
    return tuple(setting for setting in known if setting in chosen)


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("folder", type=Path, help="NAME.{uai,wcsp,cfn,wcnf}[.gz|.xz|.bz2], .evid, reference.tsv")
    add("--output", default="comparison", metavar="PREFIX", help="writes PREFIX.json, PREFIX.md")
    add("--costshift", type=Path, default=PROGRAM, metavar="PROGRAM")
    add("--time-limit", type=float, default=20.0, metavar="SECONDS", help="default: 20")
    add("--memory-limit", type=parse_size, default="4GiB", metavar="SIZE", help="default: 4GiB")
    add("--threads", type=int, default=len(os.sched_getaffinity(0)), help="default: every CPU")
    add("--jobs", type=int, default=1, help="single-thread runs side by side; default: 1")
    add("--only", action="append", metavar="PATTERN", help="names or families, as a shell pattern")
    add(
        "--peer-settings",
        type=parse_settings,
        metavar="LIST",
        help=f"default: {','.join(PEER_SETTINGS)}, or those of the result resumed or reused",
    )
    add(
        "--cpsat",
        type=partial(parse_settings, known=CPSAT_SETTINGS),
        nargs="?",
        const=CPSAT_SETTINGS,
        metavar="LIST",
        help=f"also run CP-SAT in these settings; default: {','.join(CPSAT_SETTINGS)}",
    )
    add("--reuse-peer", type=Path, metavar="FILE", help="take the peers' runs from an earlier JSON")
    add("--peer-only", action="store_true", help="do not run costshift")
    existing = parser.add_mutually_exclusive_group()
    existing.add_argument("--resume", action="store_true", help="keep the runs in PREFIX.json")
    existing.add_argument("--overwrite", action="store_true", help="replace PREFIX.json")
    args = parser.parse_args(argv)
    for name in ("time_limit", "memory_limit", "threads", "jobs"):
        if not 0 < getattr(args, name) < math.inf:
            parser.error(f"--{name.replace('_', '-')} must be positive")
    return args


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def cpu_name() -> str:
    match = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{match[1] if match else platform.machine()}, {len(os.sched_getaffinity(0))} CPUs"


class Session:
    """The runs still to do, and the files that record each as it ends."""

    def __init__(self, args: argparse.Namespace, scratch: Path) -> None:
        self.args = args
        self.json_path = Path(f"{args.output}.json")
        self.lock = threading.Lock()
        self.stopping = threading.Event()
        self.models: dict[str, tuple[Model, Path]] = {}
        self.record = self.open_record()
        self.add_instances(scratch)
        for peer in self.record.peers if args.reuse_peer else []:
            self.reuse_peer(args.reuse_peer, peer)
        self.note_environment()
        self.json_path.parent.mkdir(parents=True, exist_ok=True)
        self.save()

    def load_matching(self, path: Path, *settings: str) -> Comparison:
        saved = load(path)
        for name in settings:
            if getattr(saved, name) != getattr(self.args, name):
                flag = "--" + name.replace("_", "-")
                raise ValueError(f"{path} was run with {flag} {getattr(saved, name)}")
        return saved

    def open_record(self) -> Comparison:
        args = self.args
        if not self.json_path.exists() or args.overwrite:
            record = Comparison(args.time_limit, args.memory_limit, args.threads, args.jobs)
            reused = load(args.reuse_peer) if args.reuse_peer else None
            usual = reused.peer_settings if reused else PEER_SETTINGS
            record.peer_settings = args.peer_settings or usual
            record.cpsat_settings = args.cpsat or (reused.cpsat_settings if reused else ())
            return record
        if not args.resume:
            raise ValueError(f"{self.json_path} exists; pass --resume, --overwrite or --output")
        record = self.load_matching(self.json_path, "time_limit", "memory_limit", "threads", "jobs")
        if args.peer_settings not in (None, record.peer_settings):
            settings = ",".join(record.peer_settings)
            raise ValueError(f"{self.json_path} was run with --peer-settings {settings}")
        record.cpsat_settings = args.cpsat or record.cpsat_settings
        return record

    def add_instances(self, scratch: Path) -> None:
        listing = self.args.folder / "reference.tsv"
        references = read_tsv(listing) if listing.exists() else {}
        for name, path in find_models(self.args.folder).items():
            reference = references.get(name, {})
            labels = [name, reference.get("family", name)]
            if not any(fnmatch.filter(labels, pattern) for pattern in self.args.only or ["*"]):
                continue
            model, text, extension = read_model(path)
            # toulbar2 looks for extensions anywhere in a path, so the copy has a neutral name.
            copy = scratch / f"{len(self.models)}{extension}"
            copy.write_bytes(text)
            self.models[name] = model, copy
            instance = self.record.instances.setdefault(name, Instance(digest(text)))
            if instance.digest != digest(text):
                raise ValueError(f"{path} has changed since {self.json_path} was written")
            instance.reference, instance.key = reference, solvers.key_of(model)
            try:
                instance.best_known()
            except ValueError as error:
                raise ValueError(f"{listing}, {name}: {error}") from error
        if not self.models:
            raise ValueError(f"no UAI, WCSP, CFN or WCNF model in {self.args.folder} matches")

    def reuse_peer(self, path: Path, peer: str) -> None:
        saved = self.load_matching(path, "time_limit", "memory_limit")
        if peer not in saved.peers:
            return
        for name, instance in self.record.instances.items():
            if name in saved.instances and saved.instances[name].digest == instance.digest:
                runs = saved.instances[name].runs
                chosen = [peer_name(setting, peer) for setting in self.record.settings_of(peer)]
                reused = Instance(
                    runs={solver: runs[solver] for solver in chosen if solver in runs}
                )
                # A run that was cut short by the proof of a setting now left out must run again.
                needed = reused.quickest_peer_proof(saved.time_limit, peer)
                for solver, run in reused.runs.items():
                    if run.proved or run.time_limit >= needed:
                        instance.runs[solver] = run
        self.record.environment[f"{peer} runs reused from"] = (
            f"{path.name} ({PACKAGES[peer]} {saved.environment.get(PACKAGES[peer])}, "
            f"{saved.environment.get('cpu')}, {saved.jobs} at once)"
        )

    def note_environment(self) -> None:
        found = {"cpu": cpu_name()}
        instances = [self.record.instances[name] for name in self.models]
        for peer in self.record.peers:
            if all(self.record.best_peer(instance, peer) for instance in instances):
                continue
            package = PACKAGES[peer]
            try:
                found[package] = importlib.metadata.version(package)
            except importlib.metadata.PackageNotFoundError:
                raise ValueError(f"no {package}; pip install -r bench/requirements.txt") from None
        if not self.args.peer_only:
            program = self.args.costshift.resolve()
            version = process.run([str(program), "--version"], [(10, signal.SIGKILL)]).stdout
            found["program"] = f"{' '.join(version.split())}, sha256 {digest(program.read_bytes())}"
        for key, value in found.items():
            if self.record.environment.setdefault(key, value) != value:
                raise ValueError(f"cannot resume: the {key} has changed since {self.json_path}")

    def save(self) -> None:
        replace_file(self.json_path, self.record.to_json())
        replace_file(Path(f"{self.args.output}.md"), markdown(self.record))

    def add(self, name: str, solver: str, run: Run) -> None:
        with self.lock:
            if self.stopping.is_set():  # Ctrl-C reached the solver too, and cut this run short
                raise KeyboardInterrupt
            instance = self.record.instances[name]
            instance.runs[solver] = run
            self.save()
            line = f"{name:24} {solver:17} {run.status:10} {run.seconds:7.2f} s"
            value = shown(run.value, instance.key)
            print(printable(f"{line} {value:>15} {run.note}"), file=sys.stderr)

    def run_peer(self, name: str, peer: str) -> None:
        instance = self.record.instances[name]
        solve = solvers.run_toulbar2 if peer == PEER else solvers.run_cpsat
        for setting in self.record.settings_of(peer):
            if peer_name(setting, peer) not in instance.runs:
                # A setting that needs longer than an earlier proof cannot be the best.
                with self.lock:
                    seconds = instance.quickest_peer_proof(self.args.time_limit, peer)
                run = solve(*self.models[name], setting, seconds, self.args.memory_limit)
                self.add(name, peer_name(setting, peer), run)

    def run_costshift(self, name: str, threads: int) -> None:
        args, solver = self.args, costshift_name(threads)
        if not args.peer_only and solver not in self.record.instances[name].runs:
            run = solvers.run_costshift(
                *self.models[name],
                args.costshift.resolve(),
                threads,
                args.time_limit,
                args.memory_limit,
            )
            self.add(name, solver, run)

    def run_all(self) -> None:
        pool = ThreadPoolExecutor(self.args.jobs)
        try:
            tasks = []
            for name in self.models:
                tasks += [pool.submit(self.run_peer, name, peer) for peer in self.record.peers]
                tasks.append(pool.submit(self.run_costshift, name, 1))
            for task in tasks:
                task.result()
        finally:
            self.stopping.set()
            pool.shutdown(cancel_futures=True)
        self.stopping.clear()
        if self.args.threads > 1:
            for name in self.models:  # these have the machine to themselves
                self.run_costshift(name, self.args.threads)


def main(argv: list[str] | None = None) -> int:
    args = parse_arguments(argv)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            session = Session(args, Path(scratch))
            session.run_all()
    except (OSError, ValueError) as error:
        print(f"compare.py: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("compare.py: interrupted; continue with --resume", file=sys.stderr)
        return 130
    record = session.record
    print(markdown(record), end="")
    costshift_failed = any(
        run.status == "failed" and solver in record.solvers
        for instance in record.instances.values()
        for solver, run in instance.runs.items()
    )
    return int(costshift_failed or bool(record.contradictions()))


if __name__ == "__main__":
    sys.exit(main())
