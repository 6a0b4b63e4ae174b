"""A law evaluated in Python: by its sectors with numpy, and by a linear program with scipy's HiGHS."""

import numpy as np
from job import Result, serve, timed
from scipy.optimize import linprog


def sectors(law: dict, states: list[list[float]]) -> Result:
    """The sum of |u| over the states, one state at a time as in a control loop."""
    vertices = np.array(law["vertices"])
    inverses = np.array([np.linalg.inv(vertices[sector["vertices"]].T) for sector in law["sectors"]])
    gains = np.array([sector["gain"] for sector in law["sectors"]])
    points = np.array(states)
    return timed(lambda: sum(float(np.abs(gains[(inverses @ x).min(axis=1).argmax()] @ x).sum()) for x in points))


def generators(law: dict, states: list[list[float]]) -> Result:
    """The same for the largest s with G w = s x and |w| <= 1, which gives u = U w / s."""
    G, U = np.array(law["generators"]).T, np.array(law["controls"]).T
    cost = np.r_[np.zeros(G.shape[1]), -1]
    bounds = [(-1, 1)] * G.shape[1] + [(0, None)]

    def control(x: np.ndarray) -> np.ndarray:
        solution = linprog(cost, A_eq=np.c_[G, -x], b_eq=np.zeros(len(x)), bounds=bounds).x
        return U @ solution[:-1] / solution[-1]

    return timed(lambda: sum(float(np.abs(control(x)).sum()) for x in np.array(states)))


serve(sectors, generators)
