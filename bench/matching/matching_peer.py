"""Times POT's network simplex, with duals, on the pools that standard input describes."""

import json
import statistics
import sys
import time

import numpy as np
import ot


def main() -> None:
    request = json.load(sys.stdin)
    capacities = np.array(request["capacities"], dtype=np.float64)
    scores = np.fromfile(request["scores"], dtype="<f8").reshape(len(capacities), -1, capacities.shape[1])
    people = np.ones(scores.shape[1])
    # POT minimises, and wants costs of at least 0.
    problems = [(capacity, 1 - pool) for capacity, pool in zip(capacities, scores)]
    seconds = []
    for _ in range(request["repeats"]):
        start = time.perf_counter()
        logs = [ot.emd(people, capacity, cost, numItermax=2**31 - 1, log=True)[1] for capacity, cost in problems]
        seconds.append(time.perf_counter() - start)
    totals = [len(people) - float(log["cost"]) for log in logs]
    json.dump({"seconds": statistics.median(seconds), "totals": totals}, sys.stdout)


if __name__ == "__main__":
    main()
