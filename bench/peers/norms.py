"""The H2 and H-infinity norms and frequency responses in python-control, which calls SLICOT for them."""

import control
from job import Result, serve, timed


def model(system: dict) -> control.StateSpace:
    return control.ss(*(system[name] for name in ("A", "B", "C", "D", "dt")))


def h2(system: dict) -> Result:
    G = model(system)
    return timed(lambda: float(control.norm(G, 2, print_warning=False)))


def hinf(system: dict) -> Result:
    G = model(system)
    return timed(lambda: float(control.linfnorm(G, 1e-9)[0]))


def response(system: dict, frequencies: list[float]) -> Result:
    G = model(system)
    return timed(lambda: float(control.frequency_response(G, frequencies).magnitude.max()))


serve(h2, hinf, response)
