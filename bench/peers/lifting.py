"""Fast lifting with kernel approximation in numpy: stepped one subinterval at a time, and in batches."""

from math import factorial

import numpy as np
from job import Result, serve, timed
from scipy.linalg import expm

TIMED_STEPS = 20_000
BATCH = 4096


def prepare(system: dict, h: float, order: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A, C, and the Taylor coefficients of h exp(A h x) B at x = 1/2, side by side."""
    A, B, C = (np.array(system[name], dtype=float) for name in "ABC")
    middle = h * expm(A * h / 2) @ B
    return A, C, np.hstack([np.linalg.matrix_power(A * h, p) @ middle / factorial(p) for p in range(order + 1)])


def absolute_means(c: np.ndarray) -> np.ndarray:
    """The mean of |sum of c[..., p, :] x^p| on [-1/2, 1/2]. Only a polynomial that may change sign has its roots found."""
    powers = np.arange(c.shape[-2])
    reach = 0.5**powers
    means = np.abs((reach * (powers % 2 == 0) / (powers + 1)) @ c)
    for *where, j in np.argwhere(np.abs(c[..., 0, :]) < reach[1:] @ np.abs(c[..., 1:, :])):
        p = c[(*where, slice(None, None, -1), j)]
        cuts = np.sort(np.clip([-0.5, 0.5, *np.roots(p).real], -0.5, 0.5))
        means[(*where, j)] = np.abs(np.diff(np.polyval(np.polyint(p), cuts))).sum()
    return means


def stepped(system: dict, horizon: float, subintervals: int, order: int) -> Result:
    """The bare recursion over the first steps: two products and an absolute sum, with no roots and no error bound."""
    h = horizon / subintervals
    A, C, G = prepare(system, h, order)
    powers = np.arange(order + 1)
    weights = 0.5**powers * (powers % 2 == 0) / (powers + 1)
    Ad = expm(A * h)

    def work() -> float:
        rows, sums = C, 0
        for _ in range(TIMED_STEPS):
            sums += np.abs(weights @ (rows @ G).reshape(len(C), order + 1, -1))
            rows = rows @ Ad
        return sums.sum(axis=1).max()

    return timed(work, subintervals, TIMED_STEPS)


def batched(system: dict, horizon: float, subintervals: int, order: int) -> Result:
    """The whole estimate, with many subintervals in each product."""

    def work() -> float:
        h = horizon / subintervals
        A, C, G = prepare(system, h, order)
        rows, jump, sums = C, expm(A * h), 0
        while len(rows) < BATCH * len(C):
            rows, jump = np.vstack([rows, rows @ jump]), jump @ jump
        for left in range(subintervals, 0, -BATCH):
            c = (rows @ G).reshape(BATCH, len(C), order + 1, -1)
            sums += absolute_means(c[:left]).sum(axis=0)
            rows = rows @ jump
        return sums.sum(axis=1).max()

    return timed(work)


if __name__ == "__main__":
    serve(stepped, batched)
