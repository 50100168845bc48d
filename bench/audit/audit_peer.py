"""Times SciPy's HiGHS on the matchings that standard input describes, which all have one shape."""

import json
import sys
import time

import numpy as np
from scipy import optimize, sparse


def main() -> None:
    problems = [(-np.array(problem["scores"]), np.array(problem["capacity"])) for problem in json.load(sys.stdin)]
    locations = len(problems[0][1])
    people = len(problems[0][0]) // locations
    each_person = sparse.kron(sparse.eye(people), np.ones((1, locations)), format="csr")
    each_location = sparse.kron(np.ones((1, people)), sparse.eye(locations), format="csr")
    start = time.perf_counter()
    totals = [
        -optimize.linprog(cost, each_location, capacity, each_person, np.ones(people), method="highs").fun
        for cost, capacity in problems
    ]
    json.dump({"seconds": time.perf_counter() - start, "totals": totals}, sys.stdout)


if __name__ == "__main__":
    main()
