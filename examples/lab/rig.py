"""A lab's own program as Phynn's device: `phynn train examples/lab/rig.toml`.

Put your instruments' calls into `Rig`, and keep the rest. As shipped, `Rig` computes a two-modulator loop whose gain
is not the one that the experiment file states. docs/lab.md describes the protocol.
"""

import json
import math
import os
import signal
import sys
import traceback
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

Arrays = dict[str, NDArray[np.float32]]
Header = dict[str, Any]


class Rig:
    """The part to replace."""

    signals = ["r"]

    def __init__(self, setup: Header) -> None:
        """Open the instruments. `setup` has the step in seconds, the counts of steps, and each control's idle value."""
        self.step: float = setup["step"]
        self.random = np.random.default_rng(0)

    def run(self, waveforms: Arrays) -> Arrays:
        """Play waveforms["u"], which is [example, step], and return each signal at the end of every step."""
        beta, tau_l, tau_h, tau_d = 2.3, 1.59e-9, 530e-9, 1.022e-6
        delay = round(tau_d / self.step)
        follow = 1 - math.exp(-self.step / tau_l)

        light = beta * np.cos(waveforms["u"].T - np.pi / 4) ** 2
        r = np.zeros((delay + len(light), light.shape[1]), np.float32)
        h = np.zeros(light.shape[1], np.float32)
        for k in range(len(light)):
            now = r[delay + k - 1]
            r[delay + k] = now + follow * (light[k] * np.cos(r[k] - np.pi / 4) ** 2 - h - now)
            h += self.step / tau_h * r[delay + k]
        noise = 0.01 * self.random.standard_normal(light.shape, np.float32)
        return {"r": (r[delay:] + noise).T}

    def switch_off(self) -> None:
        """Switch every output off. This runs at the end of training, after an error, and after Ctrl-C."""


def receive(requests: BinaryIO, header: Header) -> Arrays:
    arrays = {}
    for array in header["arrays"]:
        size = 4 * math.prod(array["shape"])
        data = requests.read(size)
        if len(data) < size:
            raise EOFError
        arrays[array["name"]] = np.frombuffer(data, "<f4").reshape(array["shape"])
    return arrays


def send(answers: BinaryIO, header: Header, arrays: Arrays) -> None:
    listed = [{"name": name, "shape": values.shape} for name, values in arrays.items()]
    answers.write(json.dumps({**header, "arrays": listed}).encode() + b"\n")
    for values in arrays.values():
        answers.write(np.asarray(values, "<f4").tobytes())
    answers.flush()


def serve(requests: BinaryIO, answers: BinaryIO) -> None:
    rig = Rig(json.loads(requests.readline()))
    try:
        send(answers, {"signals": rig.signals}, {})
        for line in requests:
            header = json.loads(line)
            waveforms = receive(requests, header)
            try:
                recorded = rig.run(waveforms)
            except Exception as error:
                traceback.print_exc()
                send(answers, {"error": repr(error)}, {})
            else:
                send(answers, {"batch": header["batch"]}, recorded)
    except (EOFError, BrokenPipeError):
        pass  # Phynn stopped in the middle of a message.
    finally:
        rig.switch_off()


def main() -> None:
    # Phynn handles Ctrl-C, and then ends this program's input.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(0))

    # Answers keep standard output to themselves. Whatever else is printed, even by a C library, goes to standard error.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    serve(sys.stdin.buffer, answers)


if __name__ == "__main__":
    main()
