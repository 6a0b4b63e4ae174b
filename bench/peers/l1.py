"""The Toeplitz programs of l1 synthesis in Python, as a competent user would write it."""

import time
import warnings

import numpy as np
from job import Result, serve, timed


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

    def bound(H: np.ndarray, deadline: float) -> float | None:
        T, eye = toeplitz(blocks[: len(H)], taps, len(H)), sparse.eye_array(H.size)
        sums = sparse.csc_array((np.ones(H.size), (output_of_rows(H, outputs), np.arange(H.size))))
        matrix = sparse.block_array([[T, -eye, eye, None], [None, sums, sums, -np.ones((outputs, 1))]], format="csc")
        rest = 2 * H.size + 1
        solver = highspy.Highs()
        solver.silent()
        # These programs are solved faster without presolve.
        solver.setOptionValue("presolve", "off")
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
        return None if solver.getModelStatus() == highspy.HighsModelStatus.kTimeLimit else solver.getObjectiveValue()

    def work() -> list[float | None]:
        deadline = time.perf_counter() + limit
        lower = bound(whole[:taps], deadline)
        return [lower, None if lower is None else bound(whole, deadline)]

    return timed(work)


serve(clarabel, highs)
