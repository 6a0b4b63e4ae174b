"""The Toeplitz programs of l1 synthesis in Python, as a competent user would write it."""

import time
import warnings
from contextlib import suppress

import numpy as np
from job import Result, serve, timed

# The fastest first. HiGHS breaks down on some long programs, and only the first setting that does not is timed.
HIGHS_OPTIONS = [
    {"presolve": "off"},
    {"presolve": "on"},
    {"presolve": "off", "simplex_scale_strategy": 0},
    {"presolve": "off", "simplex_strategy": 4},
]


def toeplitz(blocks: np.ndarray, taps: int, samples: int):
    """The sparse block Toeplitz matrix of blocks[lag][entry of the loop][entry of Q]."""
    from scipy import sparse

    lag, row, column = np.nonzero(np.abs(blocks) > 1e-12)
    tap = np.arange(taps)[:, None]
    rows, columns = (tap + lag) * blocks.shape[1] + row, tap * blocks.shape[2] + column
    values = np.broadcast_to(blocks[lag, row, column], rows.shape)
    shape = (samples * blocks.shape[1], taps * blocks.shape[2])
    kept = rows < shape[0]
    return sparse.csc_array((values[kept], (rows[kept], columns[kept])), shape=shape)


def output_of_rows(H: np.ndarray, outputs: int) -> np.ndarray:
    return np.arange(H.size) % H.shape[1] // (H.shape[1] // outputs)


def clarabel(markov: list, response: list, outputs: int, taps: int, limit: float) -> Result:
    """The upper bound."""
    import cvxpy as cp

    H, blocks = np.array(response), np.array(markov)

    def work() -> list[float | None]:
        T = toeplitz(blocks, taps, len(H)).tocsr()
        q, gamma, owner = cp.Variable(T.shape[1]), cp.Variable(), output_of_rows(H, outputs)
        rows = [cp.norm1(H.ravel()[owner == i] + T[owner == i] @ q) <= gamma for i in range(outputs)]
        problem = cp.Problem(cp.Minimize(gamma), rows)
        with warnings.catch_warnings(action="ignore"):
            problem.solve(solver=cp.CLARABEL, time_limit=limit)
        return [float(problem.value) if problem.status == cp.OPTIMAL else None]

    return timed(work)


def highs(markov: list, response: list, outputs: int, taps: int, box: float, limit: float) -> Result:
    """The lower bound, which counts only the first samples, and the upper bound. No optimal tap is above `box`."""
    import highspy
    from scipy import sparse

    whole, blocks = np.array(response), np.array(markov)

    def bound(H: np.ndarray, options: dict, deadline: float) -> float | None:
        T, eye = toeplitz(blocks[: len(H)], taps, len(H)), sparse.eye_array(H.size)
        sums = sparse.csc_array((np.ones(H.size), (output_of_rows(H, outputs), np.arange(H.size))))
        matrix = sparse.block_array([[T, -eye, eye, None], [None, sums, sums, -np.ones((outputs, 1))]], format="csc")
        rest = 2 * H.size + 1
        solver = highspy.Highs()
        solver.silent()
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.passModel(
            *matrix.shape[::-1],
            matrix.nnz,
            highspy.MatrixFormat.kColwise,
            highspy.ObjSense.kMinimize,
            0.0,
            np.r_[np.zeros(matrix.shape[1] - 1), 1],
            np.r_[np.full(T.shape[1], -box), np.zeros(rest)],
            np.r_[np.full(T.shape[1], box), np.full(rest, np.inf)],
            np.r_[-H.ravel(), np.full(outputs, -np.inf)],
            np.r_[-H.ravel(), np.zeros(outputs)],
            matrix.indptr,
            matrix.indices,
            matrix.data,
            np.zeros(matrix.shape[1], dtype=np.int32),
        )
        solver.setOptionValue("time_limit", max(deadline - time.perf_counter(), 0.0))
        solver.run()
        status = solver.getModelStatus()
        if status not in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kTimeLimit):
            raise ArithmeticError(status)
        return solver.getObjectiveValue() if status == highspy.HighsModelStatus.kOptimal else None

    def timed_bound(H: np.ndarray, seconds: float) -> Result:
        for options in HIGHS_OPTIONS:
            with suppress(ArithmeticError):
                return timed(lambda: bound(H, options, time.perf_counter() + seconds))
        raise ArithmeticError("HiGHS fails with every setting.")

    lower = timed_bound(whole[:taps], limit)
    upper = timed_bound(whole, limit - lower["seconds"]) if lower["seconds"] < limit else {"value": None, "seconds": 0}
    return {"value": [lower["value"], upper["value"]], "seconds": lower["seconds"] + upper["seconds"]}


serve(clarabel, highs)
