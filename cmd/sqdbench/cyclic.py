"""A QBD's mean level by cyclic reduction with the shift, as in Bini, Latouche and Meini,
"Numerical Methods for Structured Markov Chains".

Usage: cyclic.py FILE SIZE, where FILE holds R00, A0, A1 and A2 as little-endian doubles,
row by row; R01 is A0 and R10 is A2. It prints the mean level, and the least times in
seconds of the solve and of one matrix product.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]


def first_passage(up: Matrix, local: Matrix, down: Matrix) -> Matrix:
    """Return G. The shift moves its eigenvalue 1 to 0."""
    size = len(up)
    local = local + up.sum(axis=1, keepdims=True) / size
    down = down - down.sum(axis=1, keepdims=True) / size
    first_local, first_down = local, down
    small = 1e-14 * np.abs(local).max()
    for _ in range(60):
        stay = np.linalg.inv(-local)
        above, below = up @ stay, down @ stay
        back = above @ down
        first_local, local = first_local + back, local + back + below @ up
        up, down = above @ up, below @ down
        if min(np.linalg.norm(up, np.inf), np.linalg.norm(down, np.inf)) < small:
            return np.linalg.solve(-first_local, first_down) + 1 / size
    raise ArithmeticError("cyclic reduction did not converge")


def mean_level(r00: Matrix, up: Matrix, local: Matrix, down: Matrix) -> float:
    r = up @ np.linalg.inv(-(local + up @ first_passage(up, local, down)))
    series = np.linalg.inv(np.eye(len(r)) - r)
    system = r00 + r @ down
    system[:, 0] = mass = series.sum(axis=1)
    boundary = np.linalg.solve(system.T, np.eye(1, len(r))[0])
    return float(boundary @ r @ series @ mass)


def least_time(work: Callable[[], object]) -> float:
    """Repeat the work for a third of a second, and at least twice."""
    times: list[float] = []
    while len(times) < 2 or sum(times) < 1 / 3:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    size = int(sys.argv[2])
    r00, up, local, down = np.fromfile(sys.argv[1], dtype="<f8").reshape(4, size, size)
    means: list[float] = []
    solve = least_time(lambda: means.append(mean_level(r00, up, local, down)))
    product = np.empty_like(up)
    print(means[0], solve, least_time(lambda: np.matmul(up, down, out=product)))


if __name__ == "__main__":
    main()
