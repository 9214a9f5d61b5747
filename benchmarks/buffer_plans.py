"""How far the default search falls short of the best sharing known, on lines of 10, 25 and 50 unreliable machines.

The best known comes from ten times the budget. Each answer is then compared with it on the same fresh random numbers.
"""
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path

SEEDS = 3
PLACES = 30


def line(machines):
    draw = random.Random(machines)
    stations = ", ".join(f"{{ failure = {{ mtbf = {draw.randrange(110, 340, 5)}, mttr = {draw.randint(9, 24)} }} }}" for _ in range(machines))
    return f"[line]\nbuffer = {PLACES}\nservice = 1\nstations = [{stations}]\n[run]\njobs = 2e4\nwarmup = 5000\n"


def run(program, job):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.toml").write_text(job)
        printed = subprocess.run([program, "run", "job.toml", "--json"], cwd=folder, check=True, capture_output=True).stdout
    return json.loads(printed)["points"][0]


def as_table(design):
    return "{ " + ", ".join(f'"{key}" = {value}' for key, value in design.items()) + " }"


def measure(program, machines):
    keys = [f"line.stations.{i}.buffer" for i in range(2, machines + 1)]

    def search(seed, observations):
        goal = f'[optimize]\nmaximize = "throughput"\nobservations = {observations}\n'
        sharing = f"allocate = [{{ keys = {json.dumps(keys)}, total = {PLACES * len(keys)} }}]\n"
        return run(program, f'kind = "optimize"\nseed = {seed}\n{line(machines)}{goal}{sharing}')["best"]["params"]

    designs = [search(100, 200_000)] + [search(seed, 20_000) for seed in range(1, SEEDS + 1)]
    alternatives = "".join(f"[[compare.alternatives]]\nset = {as_table(design)}\n" for design in designs)
    result = run(program, f'kind = "compare"\nseed = 200\n{line(machines)}replications = 4000\n{alternatives}')
    values = [row["value"]["mean"] for row in result["differences"]]
    gaps = [100 * (1 - value / max(values)) for value in values[1:]]
    even = 100 * (1 - result["base"]["mean"] / max(values))
    print(f"| {machines} | {max(values):.4f} | {even:.2f}% | {min(gaps):.3f}% to {max(gaps):.3f}% |", flush=True)


if __name__ == "__main__":
    print("| Machines | Best known | Equal buffers fall short by | The default search, by |\n|---|---|---|---|")
    for size in sys.argv[2:] or (10, 25, 50):
        measure(str(Path(sys.argv[1]).resolve()), int(size))
