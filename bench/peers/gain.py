"""The peak gain in Python, as a competent user would compute it."""

from functools import partial

import numpy as np
from job import Result, serve, timed

Matrices = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def matrices(system: dict) -> Matrices:
    A, B, C = (np.array(system[name], dtype=float) for name in "ABC")
    return A, B, C, np.array(system.get("D", np.zeros((len(C), B.shape[1]))), dtype=float)


def discrete(system: dict, samples: int, part: int) -> Result:
    from scipy.signal import dimpulse

    model = (*matrices(system), 1)
    return timed(lambda: np.abs(np.array(dimpulse(model, n=part)[1])).sum(axis=(0, 1)).max(), samples, part)


def blocked_sum(model: Matrices, samples: int, levels: int) -> float:
    """A table of C A^b for b < 2^levels, made by doubling, times the states at every 2^levels-th sample."""
    A, B, C, D = model
    p, n = C.shape
    table, power = C, A
    for _ in range(levels):
        table, power = np.concatenate([table, table @ power]), power @ power
    # With the rows of each output together, its share of a product is one stretch of memory.
    table = table.reshape(-1, p, n).transpose(1, 0, 2).reshape(-1, n)
    blocks = -(-(samples - 1) // 2**levels)
    # The states are doubled too, for as long as one product's result stays in the cache.
    states, width = B, 1
    while width < blocks and 2 * len(table) * states.shape[1] <= 2**14:
        states, power, width = np.concatenate([states, power @ states], axis=1), power @ power, 2 * width
    total = np.abs(D).sum(axis=1)
    for _ in range(-(-blocks // width)):
        response = table @ states
        total += np.abs(response, out=response).reshape(p, -1).sum(axis=1)
        states = power @ states
    return float(total.max())


def blocked(system: dict, samples: int) -> Result:
    """The sum with the best length of the table. It is told the number of samples, and proves nothing."""
    model = matrices(system)
    middle = round(np.log2(samples) / 2)
    runs = [timed(partial(blocked_sum, model, samples, max(0, middle + k)), window=0.5) for k in range(-2, 3)]
    return min(runs, key=lambda run: run["seconds"])


def trapezoid_by_modes(model: Matrices, horizon: float, steps: int) -> float:
    """What the trapezoid rule gives on this grid, found fast so that the coarsest sufficient grid can be searched for."""
    A, B, C, D = model
    poles, V = np.linalg.eig(A)
    residues = np.einsum("ik,kj->kij", C @ V, np.linalg.solve(V, B)).reshape(len(A), -1)
    h = horizon / steps
    table = np.exp(np.outer(h * np.arange(2048), poles))
    total = -0.5 * (np.abs(residues.sum(axis=0).real) + np.abs((np.exp(horizon * poles) @ residues).real))
    for first in range(0, steps + 1, 2048):
        total += np.abs((table[: steps + 1 - first] @ (np.exp(h * first * poles)[:, None] * residues)).real).sum(axis=0)
    return float((h * total.reshape(D.shape) + np.abs(D)).sum(axis=1).max())


def continuous(system: dict, horizon: float, norm: float, most: int) -> Result:
    import control

    model = matrices(system)
    strict = control.ss(*model[:3], 0)
    # The rule's errors change sign from grid to grid, so one counts only if the next four, each 20% finer, suffice too.
    passed: list[int] = []
    steps = 1000
    while len(passed) < 5:
        passed = [*passed, steps] if abs(trapezoid_by_modes(model, horizon, steps) - norm) <= 1e-6 * norm else []
        steps = round(1.2 * steps)
    steps = passed[0]
    part = min(steps, most)
    times = np.linspace(0, horizon * part / steps, part + 1)

    def work() -> float:
        response = control.impulse_response(strict, times, squeeze=False).outputs
        return float((np.trapezoid(np.abs(response), times, axis=2) + np.abs(model[3])).sum(axis=1).max())

    return timed(work, steps, part)


serve(discrete, blocked, continuous)
