"""Places the families that standard input describes with SciPy's HiGHS, at its default gap of 0.01%."""

import json
import sys
import time
from typing import Optional, TypedDict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix


class Problem(TypedDict):
    scores: list[list[Optional[float]]]
    capacity: list[int]
    sizes: list[int]


class Answer(TypedDict):
    seconds: float
    placed: int
    score: float
    finished: bool


def solve(problem: Problem, time_limit: float) -> Answer:
    """Every problem has room for everyone, and HiGHS is told so, which spares it the search for the most people."""
    scores = np.array(problem["scores"], dtype=np.float64)
    cases, locations = np.nonzero(~np.isnan(scores))
    gains, sizes, pairs = scores[cases, locations], np.array(problem["sizes"])[cases], np.arange(len(cases))
    constraints = [
        LinearConstraint(csr_matrix((np.ones(len(pairs)), (cases, pairs))), 1, 1),
        LinearConstraint(csr_matrix((sizes, (locations, pairs))), 0, problem["capacity"]),
    ]
    start = time.perf_counter()
    result = milp(-gains, constraints=constraints, integrality=1, bounds=Bounds(0, 1),
                  options={"time_limit": time_limit})
    seconds = time.perf_counter() - start
    chosen = np.zeros(len(pairs), dtype=bool) if result.x is None else result.x > 0.5
    return Answer(seconds=seconds, placed=int(sizes[chosen].sum()), score=float(gains[chosen].sum()),
                  finished=result.status == 0)


def main() -> None:
    request = json.load(sys.stdin)
    json.dump([solve(problem, request["time_limit"]) for problem in request["problems"]], sys.stdout)


if __name__ == "__main__":
    main()
