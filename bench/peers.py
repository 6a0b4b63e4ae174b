"""The same jobs in Python, as a competent user would write them. Reads one job as JSON and prints its result."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from importlib.metadata import version

import numpy as np

Result = dict[str, float]
Matrices = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def timed(work: Callable[[], float], samples: int = 1, part: int = 1) -> Result:
    """The median of the runs that fit into two seconds, scaled up if they cover only a part of the samples."""
    times: list[float] = []
    while not times or (sum(times) < 2 and len(times) < 25):
        start = time.perf_counter()
        value = work()
        times.append(time.perf_counter() - start)
    return {"value": value, "seconds": statistics.median(times) * samples / part, "samples": samples, "timed": part}


def matrices(system: dict) -> Matrices:
    A, B, C = (np.array(system[name], dtype=float) for name in "ABC")
    return A, B, C, np.array(system.get("D", np.zeros((len(C), B.shape[1]))), dtype=float)


def discrete(system: dict, samples: int, part: int) -> Result:
    from scipy.signal import dimpulse

    model = (*matrices(system), 1)
    return timed(lambda: np.abs(np.array(dimpulse(model, n=part)[1])).sum(axis=(0, 1)).max(), samples, part)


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
        response = control.impulse_response(control.ss(*model), times, squeeze=False).outputs
        return float((np.trapezoid(np.abs(response), times, axis=2) + np.abs(model[3])).sum(axis=1).max())

    return timed(work, steps, part)


def toeplitz(markov: list, taps: int, samples: int):
    """The sparse block Toeplitz matrix of markov[lag][entry of the loop][entry of Q]."""
    from scipy import sparse

    blocks = np.array(markov)
    lag, row, column = np.nonzero(np.abs(blocks) > 1e-12)
    tap = np.arange(taps)[:, None]
    rows, columns = (tap + lag) * blocks.shape[1] + row, tap * blocks.shape[2] + column
    values = np.broadcast_to(blocks[lag, row, column], rows.shape)
    shape = (samples * blocks.shape[1], taps * blocks.shape[2])
    return sparse.csc_array((values.ravel(), (rows.ravel(), columns.ravel())), shape=shape)


def output_of_rows(H: np.ndarray, outputs: int) -> np.ndarray:
    return np.arange(H.size) % H.shape[1] // (H.shape[1] // outputs)


def clarabel(markov: list, response: list, outputs: int, taps: int) -> Result:
    import cvxpy as cp

    H = np.array(response)

    def work() -> float:
        T = toeplitz(markov, taps, len(H)).tocsr()
        q, gamma, owner = cp.Variable(T.shape[1]), cp.Variable(), output_of_rows(H, outputs)
        rows = [cp.norm1(H.ravel()[owner == i] + T[owner == i] @ q) <= gamma for i in range(outputs)]
        return float(cp.Problem(cp.Minimize(gamma), rows).solve(solver=cp.CLARABEL))

    return timed(work)


def highs(markov: list, response: list, outputs: int, taps: int) -> Result:
    import highspy
    from scipy import sparse

    H = np.array(response)

    def work() -> float:
        T, eye = toeplitz(markov, taps, len(H)), sparse.eye_array(H.size)
        sums = sparse.csc_array((np.ones(H.size), (output_of_rows(H, outputs), np.arange(H.size))))
        matrix = sparse.block_array([[T, -eye, eye, None], [None, sums, sums, -np.ones((outputs, 1))]], format="csc")
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = matrix.shape
        lp.col_cost_ = np.r_[np.zeros(lp.num_col_ - 1), 1]
        lp.col_lower_ = np.r_[np.full(T.shape[1], -np.inf), np.zeros(2 * H.size + 1)]
        lp.col_upper_ = np.full(lp.num_col_, np.inf)
        lp.row_lower_ = np.r_[-H.ravel(), np.full(outputs, -np.inf)]
        lp.row_upper_ = np.r_[-H.ravel(), np.zeros(outputs)]
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
        solver = highspy.Highs()
        solver.silent()
        solver.passModel(lp)
        solver.run()
        return solver.getObjectiveValue()

    return timed(work)


def versions() -> str:
    return ", ".join(f"{name} {version(name)}" for name in ("scipy", "control", "cvxpy", "clarabel", "highspy"))


JOBS = {job.__name__: job for job in (discrete, continuous, clarabel, highs, versions)}
print(json.dumps(JOBS[sys.argv[1]](**json.load(sys.stdin))))
