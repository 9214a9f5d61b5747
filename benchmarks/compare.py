"""Times the whole program, start-up included, on one thread, and prints Markdown tables.

    python3 compare.py PROGRAM BASELINE [workloads] [shapes] [small] [--repeats N]

BASELINE is baseline.c, compiled. It runs after every timing, so that a busy machine slows both sides of a ratio."""
import argparse
import importlib.util
import json
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

EXPONENTIAL = '{ dist = "exponential", rate = 1 }'
LOGNORMAL = '{ dist = "lognormal", mean = 1, cv = 0.5 }'
GAMMA = '{ dist = "gamma", mean = 1, cv = 0.7 }'
EMPIRICAL = f'{{ dist = "empirical", values = {[(i + 0.5) / 50 for i in range(100)]} }}'
TINY = f"[line]\nstations = 3\nbuffer = 1\nservice = {EXPONENTIAL}\n[run]\nhorizon = 1e4\n"
PLANT = Path(__file__).with_name("plant.toml").read_text()
COUPLING_REPLICATIONS = 4e5


def line(stations=10, buffer=10, service=EXPONENTIAL, more=""):
    return f"[line]\nstations = {stations}\nbuffer = {buffer}\nservice = {service}\n{more}\n"


def line_of_rates(rates):
    stations = [f'{{ service = {{ dist = "exponential", rate = {rate} }}{", buffer = 10" if i else ""} }}' for i, rate in enumerate(rates)]
    return f"[line]\nstations = [{', '.join(stations)}]\n"


def cells(stations):
    """A plant of cells of five stations, each with a branch, parallel machines, a conveyor, breakdowns and pallets."""
    rows, loops = [], []
    for cell in range(stations // 5):
        rows += [f'{{ name = "cut{cell}", failure = {{ mtbf = 150, mttr = 5 }} }}', f'{{ name = "part{cell}", after = [] }}',
                 f'{{ name = "join{cell}", after = ["cut{cell}", "part{cell}"] }}',
                 f'{{ name = "test{cell}", servers = 2, service = {{ mean = 2 }} }}', f'{{ name = "wash{cell}", transport = 1 }}']
        loops.append(f'{{ first = "join{cell}", last = "wash{cell}", carriers = 12, transport = 2 }}')
    return f"[line]\nbuffer = 8\nservice = {LOGNORMAL}\nstations = [{', '.join(rows)}]\nloops = [{', '.join(loops)}]\n"


def long_run(text, engine, horizon):
    """A job, and the function that counts the completions in its result."""
    def completions(point):
        # A job that is scrapped at the n-th station of a row was completed n times.
        scrapped = sum(n * station["scrapped"]["mean"] for n, station in enumerate(point["stations"], 1) if "scrapped" in station)
        return (point["throughput"]["mean"] * len(point["stations"]) + scrapped) * horizon

    return f'{text}[run]\nengine = "{engine}"\nhorizon = {horizon}\n', completions


UNRELIABLE = line(stations=20, service=60, more="failure = { mtbf = 6000, mttr = 300 }")
WORKLOADS = [
    ("Fixed cycles and breakdowns", "exponential", *long_run(UNRELIABLE, "recursion", 1.5e10)),
    ("The plant", "exponential", *long_run(PLANT, "recursion", 1.2e10)),
    ("The plant, in 8,000 replications of 20,000 jobs", "exponential", f"{PLANT}[run]\njobs = 2e4\nreplications = 8000\n",
     lambda point: 2e4 * 8000 * len(point["stations"])),
    ("The scrap line", "exponential", *long_run(line(service=LOGNORMAL, more="scrap = 0.02"), "recursion", 2e8)),
    ("The plant on the event list", "exponential", *long_run(PLANT, "event-list", 3e8)),
    ("Potential events", "exponential", *long_run(line(), "potential-events", 1e9)),
    ("Recursion, exponential", "exponential", *long_run(line(), "recursion", 6e8)),
    ("Recursion, lognormal", "lognormal", *long_run(line(service=LOGNORMAL), "recursion", 4e8)),
    ("Event list", "exponential", *long_run(line(), "event-list", 1e7)),
    ("Coupling", "exponential", f'kind = "coupling"\n{line()}[run]\nreplications = {COUPLING_REPLICATIONS}\n[coupling]\nstarts = "published"\n',
     lambda point: point["coupling_time"]["mean"] * 10 * COUPLING_REPLICATIONS),
]

BOTH, RECURSION = ("potential-events", "recursion"), ("recursion",)
SHAPES = [
    ("A plant of 5 stations", cells(5), RECURSION, 3e8),
    ("A plant of 50 stations", cells(50), RECURSION, 3e7),
    ("A plant of 500 stations", cells(500), RECURSION, 1e7),
    ("3 stations", line(stations=3), BOTH, 1e9),
    ("30 stations", line(stations=30), BOTH, 2e8),
    ("100 stations", line(stations=100), BOTH, 5e7),
    ("Buffers of 0", line(buffer=0), BOTH, 4e8),
    ("Buffers of 1,000", line(buffer=1000), BOTH, 1.5e8),
    ("Rates 1 to 10", line_of_rates(range(1, 11)), BOTH, 2e8),
    ("Breakdowns", line(more="failure = { mtbf = 100, mttr = 5 }"), RECURSION, 2e8),
    ("Gamma times", line(service=GAMMA), RECURSION, 3e8),
    ("Empirical times", line(service=EMPIRICAL), RECURSION, 3e8),
]

SMALL = [
    ("A tiny job: 3 stations, horizon 10,000", TINY),
    ("20,000 of them in a sweep", TINY + "[sweep]\nseed = { from = 1, to = 20000 }\n"),
    ("A million replications of 200 jobs at one queue",
     f'[line]\nstations = 1\nservice = {{ dist = "exponential", rate = 1.5 }}\narrivals = {EXPONENTIAL}\n[run]\njobs = 200\nreplications = 1e6\n'),
    ("A million replications of 100 time units on the ten-station line", f"{line()}[run]\nhorizon = 100\nreplications = 1e6\n"),
]


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def printed_speed(*command):
    return float(subprocess.check_output(command).split()[1])


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


class Bench:
    def __init__(self, program, baseline, repeats):
        self.program, self.baseline, self.repeats = program, baseline, repeats
        self.has_simpy = importlib.util.find_spec("simpy") is not None

    def run(self, job):
        """The CPU seconds that a job takes, and its first point."""
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "job.toml").write_text(job)
            before = children_seconds()
            done = subprocess.run([self.program, "run", folder / "job.toml", "--out", folder / "out", "--threads", "1"],
                                  capture_output=True, text=True, check=False)
            seconds = children_seconds() - before
            if done.returncode != 0:
                sys.exit(f"{job}\n{done.stderr}")
            return seconds, json.loads((folder / "out" / "result.json").read_text())["points"][0]

    def speed(self, service, job, count):
        """Medians of the work per CPU-second, and of its ratio to the baseline's."""
        speeds, ratios = [], []
        for _ in range(self.repeats):
            seconds, point = self.run(job)
            speeds.append(count(point) / seconds)
            ratios.append(speeds[-1] / printed_speed(self.baseline, service, "1e7"))
        return statistics.median(speeds), statistics.median(ratios)

    def workloads(self):
        model = Path(__file__).with_name("simpy_line.py")
        simpy = {service: printed_speed(sys.executable, model, service, "1e4") for service in ("exponential", "lognormal") if self.has_simpy}
        heading("Workload", "Millions a second", "× C", "× SimPy")
        for name, service, job, count in WORKLOADS:
            speed, ratio = self.speed(service, job, count)
            row(name, f"{speed / 1e6:,.0f}", f"{ratio:.3g}", f"{speed / simpy[service]:,.0f}" if simpy else "no SimPy")

    def shapes(self):
        heading("Line", "Potential events, × C", "Recursion, × C")
        for name, text, engines, horizon in SHAPES:
            row(name, *(f"{self.speed('exponential', *long_run(text, engine, horizon))[1]:.2f}" if engine in engines else "" for engine in BOTH))

    def small(self):
        heading("Job", "CPU seconds")
        for name, job in SMALL:
            row(name, f"{statistics.median(self.run(job)[0] for _ in range(self.repeats)):.2f}")


def main():
    tables = ["workloads", "shapes", "small"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program")
    parser.add_argument("baseline")
    parser.add_argument("tables", nargs="*")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if not set(arguments.tables) <= set(tables):
        parser.error(f"the tables are {', '.join(tables)}")
    bench = Bench(arguments.program, arguments.baseline, arguments.repeats)
    for table in arguments.tables or tables:
        getattr(bench, table)()


if __name__ == "__main__":
    main()
