"""Writes scipy_traces.json, the expected values of TraceTests: python3 scipy_traces.py

Each system is written out here by hand and solved by the method of steps, with SciPy's adaptive DOP853.
"""

import bisect
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

Signal = Callable[[float], Any]
RightSide = Callable[[float, Any, Signal, float], Any]


def solve(right: RightSide, start: Sequence[float], history: Signal, edges: Any) -> Signal:
    """Integrates from edge to edge. Every jump lies on an edge, and no piece is longer than the shortest delay.

    right(t, y, past, middle) is dy/dt, where middle is the middle of the piece, at which staircases are read.
    """
    pieces: list[Any] = []

    def solution(t: float) -> Any:
        return pieces[min(max(bisect.bisect_left(edges, t) - 1, 0), len(pieces) - 1)](t)

    y = np.array(start, dtype=float)
    for begin, end in zip(edges, edges[1:]):
        middle = (begin + end) / 2

        def slope(t: float, state: Any) -> Any:
            def past(delay: float) -> Any:
                return history(middle - delay) if middle - delay < edges[0] else solution(t - delay)

            return right(t, state, past, middle)

        piece = solve_ivp(slope, (begin, end), y, method="DOP853", rtol=1e-10, atol=1e-12, dense_output=True)
        pieces.append(piece.sol)
        y = piece.y[:, -1]
    return solution


def staircase(levels: Sequence[float], begin: float, end: float) -> Signal:
    return lambda t: levels[int((t - begin) / (end - begin) * len(levels))]


def sample(signal: Signal, end: float, count: int) -> Any:
    """[instant][state] at count + 1 even instants from t = 0."""
    return np.array([signal(t) for t in np.linspace(0, end, count + 1)])


def optoelectronic() -> dict[str, Any]:
    low, high, delay = 15.9, 1590.0, 920.0  # microseconds
    drive = staircase([0.3, -0.2, 0.5, 0.1], -delay, 0)
    u1 = staircase([1.0, 0.6, 1.2], 0, 3 * delay)
    u2 = staircase([-0.8, -0.5, -1.0, -0.7, -0.2, -0.9], 0, 3 * delay)

    def right(t: float, y: Any, past: Signal, middle: float) -> Any:
        light = 3 * np.cos(u1(middle) * past(delay)[0] + u2(middle)) ** 2
        return [(-(1 + low / high) * y[0] - y[1] + light) / low, y[0] / high]

    y = sample(solve(right, [0.1, 0], lambda t: [drive(t), 0], np.linspace(0, 3 * delay, 13)), 3 * delay, 49)
    return {"r": y[:, 0], "h": y[:, 1]}


def two_modulator() -> dict[str, Any]:
    low, high, delay = 1.59, 530.0, 1022.0  # nanoseconds
    u = staircase([0.3, -0.2, 0.5, 0.1] + 4 * [0.2] + 4 * [-0.3] + 4 * [0.6], -delay, 3 * delay)

    def right(t: float, y: Any, past: Signal, middle: float) -> Any:
        light = 2 * np.cos(u(middle) - np.pi / 4) ** 2 * np.cos(past(delay)[0] - np.pi / 4) ** 2
        return [(-(1 + low / high) * y[0] - y[1] + light) / low, y[0] / high]

    y = sample(solve(right, [0, 0], lambda t: [0, 0], np.linspace(-delay, 3 * delay, 17)), 3 * delay, 49)
    return {"r": y[:, 0], "h": y[:, 1]}


def mackey_glass() -> dict[str, Any]:
    def right(t: float, y: Any, past: Signal, middle: float) -> Any:
        return 0.2 * past(17.03) / (1 + past(17.03) ** 10) - 0.1 * y

    y = sample(solve(right, [1.2], lambda t: np.array([1.2]), 17.03 * np.arange(7)), 100, 100)
    return {"x": y[:, 0]}


def two_delays() -> dict[str, Any]:
    def right(t: float, y: Any, past: Signal, middle: float) -> Any:
        return [-y[0] * y[1] + np.tanh(past(1.0)[0]) + 0.5 * np.sin(3 * t), past(0.625)[0] ** 2 - past(1.0)[1]]

    y = sample(solve(right, [0.8, 0.5], lambda t: [0.8, 0.5], np.linspace(0, 5, 41)), 5, 25)
    return {"a": y[:, 0], "b": y[:, 1]}


def pendulums() -> dict[str, Any]:
    coupling = np.array([[0, 0.5, -0.3], [0.2, 0, 0.7], [-0.6, 0.1, 0]])

    def right(t: float, y: Any, past: Signal, middle: float) -> Any:
        x, v = y[:3], y[3:]
        return np.concatenate([v, -np.sin(x) - 0.2 * v + coupling @ np.tanh(x) - 0.3 * v @ coupling - x.mean()])

    y = sample(solve(right, [1, -0.5, 2, 0, 0, 0], lambda t: None, [0, 8]), 8, 16)
    return {"x": y[:, :3], "v": y[:, 3:]}


def main() -> None:
    lines = [
        f'  "{system.__name__}.{state}": {json.dumps(np.round(values, 7).ravel().tolist())}'
        for system in (optoelectronic, two_modulator, mackey_glass, two_delays, pendulums)
        for state, values in system().items()
    ]
    Path(__file__).with_suffix(".json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
