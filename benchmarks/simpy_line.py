"""The line of baseline.c as a SimPy user would write it.

    python3 simpy_line.py exponential|lognormal JOBS

Prints the throughput, then station completions per CPU-second."""
import math
import random
import sys
import time

import simpy

STATIONS, BUFFER = 10, 10
SIGMA = math.sqrt(math.log(1.25))
SERVICES = {
    "exponential": lambda: random.expovariate(1),
    "lognormal": lambda: random.lognormvariate(-SIGMA * SIGMA / 2, SIGMA),
}


def station(env, service, before, after, jobs):
    for _ in range(jobs):
        if before is not None:
            yield before.get()
        yield env.timeout(service())
        if after is not None:
            yield after.put(None)


def main(service, jobs):
    random.seed(1)
    env = simpy.Environment()
    buffers = [None, *(simpy.Store(env, BUFFER) for _ in range(STATIONS - 1)), None]
    for before, after in zip(buffers, buffers[1:]):
        env.process(station(env, SERVICES[service], before, after, jobs))
    start = time.process_time()
    env.run()
    print(f"{jobs / env.now:.6f} {jobs * STATIONS / (time.process_time() - start):.0f}")


if __name__ == "__main__":
    main(sys.argv[1], int(float(sys.argv[2])))
