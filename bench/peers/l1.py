"""The upper-bound program of l1 synthesis in Python, as a competent user would write it."""

import warnings

import numpy as np
from job import Result, serve, timed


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


def clarabel(markov: list, response: list, outputs: int, taps: int, limit: float) -> Result:
    import cvxpy as cp

    H = np.array(response)

    def work() -> float | None:
        T = toeplitz(markov, taps, len(H)).tocsr()
        q, gamma, owner = cp.Variable(T.shape[1]), cp.Variable(), output_of_rows(H, outputs)
        rows = [cp.norm1(H.ravel()[owner == i] + T[owner == i] @ q) <= gamma for i in range(outputs)]
        problem = cp.Problem(cp.Minimize(gamma), rows)
        with warnings.catch_warnings(action="ignore"):
            problem.solve(solver=cp.CLARABEL, time_limit=limit)
        return float(problem.value) if problem.status == cp.OPTIMAL else None

    return timed(work)


def highs(markov: list, response: list, outputs: int, taps: int, limit: float) -> Result:
    import highspy
    from scipy import sparse

    H = np.array(response)

    def work() -> float | None:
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
        solver.setOptionValue("time_limit", float(limit))
        solver.passModel(lp)
        solver.run()
        return None if solver.getModelStatus() == highspy.HighsModelStatus.kTimeLimit else solver.getObjectiveValue()

    return timed(work)


serve(clarabel, highs)
