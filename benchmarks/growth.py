"""Runs each kind of job at a size and at ten times its work, on one thread, and prints a Markdown table.

    python3 growth.py PROGRAM [KIND...]

Seconds are CPU time, start-up included."""
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from compare import EXPONENTIAL, LOGNORMAL, cells, heading, line, row


def compare(alternatives: int) -> str:
    tables = "".join(f'[[compare.alternatives]]\nset = {{ "line.stations.5.buffer" = {i} }}\n' for i in range(alternatives))
    return f"{line(service=LOGNORMAL)}[run]\njobs = 5e4\nreplications = 32\n{tables}"


def experiment(points: int) -> str:
    return (f'{line(service=LOGNORMAL)}[run]\njobs = 5e3\nreplications = 16\n[experiment.factors]\n"line.buffer" = [1, 2, 4, 8]\n'
            f'"line.service.cv" = [0.2, 0.4, 0.6, 0.8, 1]\n"line.stations.2.buffer" = {list(range(points // 20))}\n')


def optimize(observations: int) -> str:
    keys = [f"line.stations.{i}.buffer" for i in range(2, 11)]
    return (f'{line(service=LOGNORMAL)}[run]\njobs = 2000\n[optimize]\nmaximize = "throughput"\nobservations = {observations}\n'
            f"[[optimize.allocate]]\nkeys = {keys}\ntotal = 45\n")


def network(stations: int) -> str:
    text = "".join(f'[[network.stations]]\nname = "s{i}"\n' for i in range(stations))
    for part in range(stations // 2):
        route = ", ".join(f'{{ station = "s{(2 * part + 3 * step) % stations}", service = {EXPONENTIAL} }}' for step in range(8))
        text += f'[[network.parts]]\narrivals = {{ dist = "exponential", mean = 6 }}\nroute = [{route}]\n'
    return text + "[run]\nhorizon = 3e5\n"


def petri(places: int) -> str:
    """A ring of machines with three places each."""
    machines = range(places // 3)
    nodes = [f'{{ name = "free{i}", tokens = 1 }}, {{ name = "busy{i}", delay = {1 + i % 7} }}, {{ name = "queue{i}", tokens = {int(i == 0)} }}'
             for i in machines]
    arcs = [f'{{ from = "{source}", to = "{target}" }}' for i in machines for source, target in (
        (f"queue{i}", f"start{i}"), (f"free{i}", f"start{i}"), (f"start{i}", f"busy{i}"),
        (f"busy{i}", f"end{i}"), (f"end{i}", f"free{i}"), (f"end{i}", f"queue{(i + 1) % len(machines)}"))]
    transitions = [f'{{ name = "start{i}" }}, {{ name = "end{i}" }}' for i in machines]
    return f"[petri]\nplaces = [{', '.join(nodes)}]\ntransitions = [{', '.join(transitions)}]\narcs = [{', '.join(arcs)}]\n"


JOBS: list[tuple[str, str, int, Callable[[int], str]]] = [
    ("simulate", "time units", 3 * 10**7, lambda size: f"{line(service=LOGNORMAL)}[run]\nhorizon = {size}\n"),
    ("simulate", "stations", 100, lambda size: f"{line(size, service=LOGNORMAL)}[run]\njobs = 1e6\n"),
    ("simulate", "stations of a plant", 50, lambda size: f"{cells(size)}[run]\njobs = 2e4\nreplications = 32\n"),
    ("simulate", "replications", 10**6, lambda size: f"{line()}[run]\nhorizon = 100\nreplications = {size}\n"),
    ("simulate", "sweep points", 5000, lambda size: f"{line(3, 1)}[run]\nhorizon = 1e4\n[sweep]\nseed = {{ from = 1, to = {size} }}\n"),
    ("coupling", "replications", 10**5, lambda size: f"{line()}[run]\nreplications = {size}\n"),
    ("solve", "states", 10**5, lambda size: line(4, round(size ** (1 / 3)) - 3)),
    ("schedule", "jobs", 10**5, lambda size: f"{line()}[run]\njobs = {size}\nreplications = 1\n"),
    ("compare", "alternatives", 20, compare),
    ("sensitivity", "replications", 32, lambda size: f"{cells(10)}[run]\njobs = 5e3\nreplications = {size}\n"),
    ("experiment", "design points", 200, experiment),
    ("optimize", "observations", 20000, optimize),
    ("network", "stations", 20, network),
    ("petri", "places", 99, petri),
]


def measure(program: str, job: str) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "job.toml").write_text(job)
        with open(folder / "errors", "w") as errors:
            child = subprocess.Popen([program, "run", folder / "job.toml", "--out", folder / "out", "--threads", "1"],
                                     stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(child.pid, 0)
        if status != 0:
            sys.exit((folder / "errors").read_text())
        return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main(program: str, *kinds: str) -> None:
    heading("Kind", "Size", "Seconds", "At ten times the size", "MB", "At ten times the size")
    for kind, unit, size, job in JOBS:
        if kind in kinds or not kinds:
            (seconds, memory), (more_seconds, more_memory) = (measure(program, f'kind = "{kind}"\n{job(n)}') for n in (size, 10 * size))
            row(kind, f"{size:,} {unit}", f"{seconds:.1f}", f"{more_seconds:.1f}", f"{memory:.0f}", f"{more_memory:,.0f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
