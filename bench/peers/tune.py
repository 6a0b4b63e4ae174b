"""Tuning a fixed structure in Python, as a competent user would: SLSQP on the rows of a sampled impulse response."""

from collections.abc import Callable
from functools import partial

import numpy as np
from job import Result, serve, timed
from scipy import linalg, optimize, signal

UNSTABLE = 1e3


def controller(structure: str, x: np.ndarray) -> tuple[np.ndarray, ...]:
    if structure == "gain":
        return np.zeros((0, 0)), np.zeros((0, len(x))), np.zeros((1, 0)), x[None, :]
    if structure == "pi":
        return np.zeros((1, 1)), np.array([[x[1]]]), np.ones((1, 1)), np.array([[x[0]]])
    kp, ki, kd, tf = x
    return np.diag([0, -1 / tf]), np.array([[ki], [kd / tf]]), np.array([[1, -1 / tf]]), np.array([[kp + kd / tf]])


def closed(plant: list[np.ndarray], K: tuple[np.ndarray, ...]) -> tuple[np.ndarray, ...]:
    (A, B, C, D), (Ak, Bk, Ck, Dk) = plant, K
    nu, ny = Dk.shape
    B1, B2, C1, C2 = B[:, :-nu], B[:, -nu:], C[:-ny], C[-ny:]
    D11, D12, D21 = D[:-ny, :-nu], D[:-ny, -nu:], D[-ny:, :-nu]
    return (
        np.block([[A + B2 @ Dk @ C2, B2 @ Ck], [Bk @ C2, Ak]]),
        np.vstack([B1 + B2 @ Dk @ D21, Bk @ D21]),
        np.hstack([C1 + D12 @ Dk @ C2, D12 @ Ck]),
        D11 + D12 @ Dk @ D21,
    )


def by_impulse(A: np.ndarray, B: np.ndarray, C: np.ndarray, t: np.ndarray) -> np.ndarray:
    """[time, output, input] from scipy.signal, which takes one input at a time."""
    none = np.zeros((len(C), 1))
    return np.stack([signal.impulse((A, B[:, [j]], C, none), T=t)[1].reshape(len(t), -1) for j in range(B.shape[1])], 2)


def by_modes(A: np.ndarray, B: np.ndarray, C: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The same from the eigenvectors, with no loop in Python. It fails on repeated poles."""
    poles, V = linalg.eig(A)
    residues = (C @ V).T[:, :, None] * linalg.solve(V, B)[:, None, :]
    return np.tensordot(np.exp(np.outer(t, poles)), residues, 1).real


def slsqp(
    plant: dict, centred: list, structure: str, start: list, ranges: list, channels: list, hinf: dict | None,
    horizon: float, optimum: float, agreement: float,
) -> list[Result]:
    """Both ways of sampling, on the first grid of 500, 1000, 2000, ... points whose optimum agrees with the given one."""
    nominal = [np.array(plant[name], dtype=float) for name in "ABCD"]
    shifted = [np.array(centred, dtype=float), *nominal[1:]]
    frequencies = np.logspace(-3, 2, 1000)
    outputs, inputs = channels

    def work(respond: Callable[..., np.ndarray], samples: int) -> float:
        t = np.linspace(0, horizon, samples)
        known: dict[bytes, np.ndarray] = {}

        def rows(x: np.ndarray) -> np.ndarray:
            if x.tobytes() not in known:
                A, B, C, D = closed(shifted, controller(structure, x))
                growth = linalg.eigvals(A).real.max()
                if growth >= 0:
                    return np.full(outputs, UNSTABLE * (1 + growth))
                g = respond(A, B[:, :inputs], C[:outputs], t)
                known[x.tobytes()] = (np.trapezoid(np.abs(g), t, axis=0) + np.abs(D[:outputs, :inputs])).sum(1)
            return known[x.tobytes()]

        def limits(v: np.ndarray) -> np.ndarray:
            A, B, C, D = closed(nominal, controller(structure, v[:-1]))
            poles, V = linalg.eig(A)
            room = [v[-1] - rows(v[:-1]), [-poles.real.max()]]
            if hinf:
                z, w = hinf["outputs"], hinf["inputs"][0]
                G = (1 / (1j * frequencies[:, None] - poles)) @ (C[z] @ V * linalg.solve(V, B[:, w])).T + D[z, w]
                room.append([hinf["bound"] - np.linalg.norm(G, axis=1).max()])
            return np.concatenate(room)

        last = np.eye(len(start) + 1)[-1]
        found = optimize.minimize(
            lambda v: v[-1], [*start, rows(np.array(start, dtype=float)).max()], jac=lambda _: last, method="SLSQP",
            bounds=[*ranges, (0, None)], constraints={"type": "ineq", "fun": limits}, options={"ftol": 1e-6, "maxiter": 200},
        )
        return float(rows(found.x[:-1]).max())

    samples = 500
    while samples < 100_000 and abs(work(by_modes, samples) / optimum - 1) > agreement:
        samples *= 2
    return [timed(partial(work, respond, samples), samples, samples) for respond in (by_impulse, by_modes)]


serve(slsqp)
