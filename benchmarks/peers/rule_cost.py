#!/usr/bin/python3
"""Time what the paper times, in the NumPy peer: the costate, and the controls' update that follows from it.

    rule_cost.py dfa|adjoint STEPS_PER_DELAY

Prints the median seconds for one image. The images are random, since the work does not depend on them.
"""

import sys
import time

from peers import BATCH, F32, NumpyLoop, np


def main(method: str, steps: int, repeats: int = 3) -> None:
    rng = np.random.default_rng(0)
    loop = NumpyLoop(steps, rng, terms=4)
    loop.weights["readout"] = rng.standard_normal((10, steps), F32) / steps
    loop.scores(rng.random((BATCH, 784), F32))
    error = rng.standard_normal((10, BATCH), F32) / BATCH
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        loop.find_slope()
        loop.find_costate(error, method)
        loop.control_updates()
        times.append(time.perf_counter() - start)
    print(np.median(times) / BATCH)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
