#!/usr/bin/python3
"""Train the optoelectronic loop on IDX images in four other ways, to time Phynn against.

    c      loop.c (vectorised by gcc) with OpenBLAS: the fastest, for this one system only
    numpy  plain NumPy, one Python iteration per time step, as the paper's authors describe theirs
    torch  PyTorch with autograd (the adjoint method only)
    jax    the whole update compiled by XLA, as most people would write it today (the adjoint method only)

All do the same arithmetic in float32. Prints one JSON object.
Needs Debian's gcc, python3-numpy, python3-scipy, libopenblas0-pthread and, for torch, python3-torch.
For jax, run it with a Python that has JAX and SciPy, such as conda-forge's.
With DOTNET_EnableAVX512=0, which holds Phynn to AVX2 and its 16 registers, the C peer is held to the same.
"""

import argparse
import ctypes
import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# Let OpenBLAS use its best kernels: an old release does not recognise every AVX-512 processor.
os.environ.pop("OPENBLAS_L2_SIZE", None)
os.environ.pop("OPENBLAS_CORETYPE", None)
HELD_TO_AVX2 = os.environ.get("DOTNET_EnableAVX512") == "0"
CPU_INFO = Path("/proc/cpuinfo")
if CPU_INFO.exists() and "avx512f" in CPU_INFO.read_text():
    os.environ["OPENBLAS_CORETYPE"] = "Haswell" if HELD_TO_AVX2 else "SkylakeX"

import numpy as np  # noqa: E402
from scipy.linalg import expm  # noqa: E402

F32 = np.float32
TAU_L, TAU_H, TAU_D, BETA, BATCH = 15.9, 1590.0, 920.0, 3.0, 100  # times in microseconds
RATES = {"mask": 4e-4, "u1": 1e-3, "u2": 1e-3, "readout": 1e-3}

# A function that only OpenBLAS (under each of its builds' names), MKL, BLIS or Accelerate has.
TUNED_BLAS = [f"{prefix}openblas_get_config{suffix}" for prefix in ("", "scipy_") for suffix in ("", "64_")]
TUNED_BLAS += ["MKL_Get_Version", "bli_info_get_version_str", "appleblas_sgeadd"]


def require_tuned_blas() -> None:
    """The reference BLAS is many times slower, and would flatter Phynn."""
    core = next(module for name, module in sys.modules.items() if name.endswith("core._multiarray_umath"))
    library = ctypes.CDLL(core.__file__)  # Its symbols include those of the libraries that it is linked with.
    if not any(hasattr(library, name) for name in TUNED_BLAS):
        sys.exit(
            f"The NumPy of {sys.executable} has no tuned BLAS, so the peer would be unfairly slow. "
            "On Debian, install libopenblas0-pthread."
        )


def limit_cores() -> None:
    """Holds JAX to OMP_NUM_THREADS, which it does not read: it starts a thread for each core that it may use."""
    if "OMP_NUM_THREADS" in os.environ and hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:int(os.environ["OMP_NUM_THREADS"])])


class NumpyLoop:
    def __init__(self, n: int, rng: np.random.Generator, terms: int = 3 * 28**2) -> None:
        self.n, self.steps = n, 3 * n
        dt = TAU_D / n
        linear = np.array([[-1 / TAU_L - 1 / TAU_H, -1 / TAU_L, 1 / TAU_L], [1 / TAU_H, 0, 0], [0, 0, 0]])
        self.e = np.ascontiguousarray(expm(linear * dt)[:2], F32)  # (r, h, f) -> next (r, h)
        self.weights = {
            "mask": (0.02 * rng.standard_normal((n, 784))).astype(F32),
            "u1": np.ones(self.steps, F32),
            "u2": np.full(self.steps, -np.pi / 4, F32),
            "readout": np.zeros((10, n), F32),
        }
        self.moments = {name: (np.zeros_like(w), np.zeros_like(w)) for name, w in self.weights.items()}
        omega = 2e-3 * np.pi * (14 * np.arange(1, terms + 1) / terms + 1)
        waves = rng.random((terms, 10)) * np.exp(2j * np.pi * rng.random((terms, 10)))
        feedback = (np.exp(1j * np.outer((np.arange(self.steps) + 0.5) * dt, omega)) @ waves).imag
        self.feedback = (feedback / feedback.std() * dt / TAU_L).astype(F32)
        self.r, self.g = np.zeros((2, n + self.steps + 1, BATCH), F32)
        self.slope, self.p = np.zeros((2, self.steps, BATCH), F32)
        self.mask_update = np.zeros_like(self.weights["mask"])

    def delayed(self) -> np.ndarray:
        d = self.r[:self.steps].copy()
        d[self.n:] = (d[self.n:] + self.r[self.n + 1:self.steps + 1]) / 2
        return d

    def evolve(self) -> None:
        n, r, u1, u2 = self.n, self.r, self.weights["u1"], self.weights["u2"]
        state = np.zeros((3, BATCH), F32)
        state[0] = r[n] = r[n - 1]
        for k in range(self.steps):
            phase = u1[k] * (r[k] if k < n else (r[k] + r[k + 1]) / 2) + u2[k]
            state[2] = BETA * np.cos(phase) ** 2
            state[:2] = self.e @ state
            r[n + k + 1] = state[0]
        self.find_slope()

    def find_slope(self) -> None:
        u1, u2 = self.weights["u1"], self.weights["u2"]
        self.slope = -BETA * np.sin(2 * (u1[:, None] * self.delayed() + u2[:, None]))

    def adjoint(self) -> None:
        n, g, u1 = self.n, self.g, self.weights["u1"]
        costate = np.zeros((3, BATCH), F32)
        for k in reversed(range(self.steps)):
            costate[0] = g[n + k + 1]
            costate = self.e.T @ costate[:2]
            self.p[k] = costate[2]
            back = costate[2] * self.slope[k] * u1[k]
            g[n + k] += costate[0]
            if k < n:
                g[k] += back
            else:
                g[k:k + 2] += back / 2
        g[n - 1] += g[n]

    def find_costate(self, error: np.ndarray, method: str) -> None:
        if method == "dfa":
            np.matmul(self.feedback, error, out=self.p)
        else:
            self.g[:-self.n] = 0
            self.g[-self.n:] = self.weights["readout"].T @ error
            self.adjoint()

    def control_updates(self) -> tuple[np.ndarray, np.ndarray]:
        g = self.p * self.slope
        return (g * self.delayed()).sum(1), g.sum(1)

    def adam(self, name: str, update: np.ndarray, rate: float, unbias: float) -> None:
        m, v = self.moments[name]
        m += 0.1 * (update - m)
        v += 0.001 * (update * update - v)
        self.weights[name] -= rate * m / (np.sqrt(v * unbias) + 1e-8)

    def scores(self, x: np.ndarray) -> np.ndarray:
        np.matmul(self.weights["mask"], x.T, out=self.r[:self.n])
        self.evolve()
        return self.weights["readout"] @ self.r[-self.n:]

    def updates(self, x: np.ndarray, labels: np.ndarray, method: str) -> dict[str, np.ndarray]:
        n, z = self.n, self.scores(x)
        error = np.exp(z - z.max(0))
        error /= error.sum(0)
        error[labels, np.arange(BATCH)] -= 1
        error /= BATCH
        self.find_costate(error, method)
        if method == "dfa":
            self.g[:n] = self.p[:n] * self.slope[:n] * self.weights["u1"][:n, None]
        u1, u2 = self.control_updates()
        np.matmul(self.g[:n], x, out=self.mask_update)
        return {"mask": self.mask_update, "u1": u1, "u2": u2, "readout": error @ self.r[-n:].T}

    def warm_up(self, x: np.ndarray, labels: np.ndarray, method: str) -> None:
        self.updates(x, labels, method)

    def learn(self, x: np.ndarray, labels: np.ndarray, method: str, count: int) -> None:
        for name, update in self.updates(x, labels, method).items():
            self.adam(name, update, RATES[name] / (1 - 0.9**count), 1 / (1 - 0.999**count))

    def finish(self) -> None:
        """Waits for work that is still under way."""


class CLoop(NumpyLoop):
    def __init__(self, n: int, rng: np.random.Generator) -> None:
        super().__init__(n, rng)
        with tempfile.TemporaryDirectory() as folder:
            flags = "-O3 -march=native -mprefer-vector-width=512 -ffast-math -fopenmp-simd -shared -fPIC".split()
            flags += ["-mno-avx512f"] if HELD_TO_AVX2 else []
            source = Path(__file__).with_name("loop.c")
            subprocess.run(["gcc", *flags, source, "-o", f"{folder}/loop.so", "-lm"], check=True)
            self.library = ctypes.CDLL(f"{folder}/loop.so")
        self.shape = (n, self.steps, BATCH)

    def call(self, name: str, *values: np.ndarray | float) -> None:
        getattr(self.library, name)(*(
            ctypes.c_void_p(v.ctypes.data) if isinstance(v, np.ndarray)
            else ctypes.c_long(v) if isinstance(v, int) else ctypes.c_float(v)
            for v in values
        ))

    def evolve(self) -> None:
        self.call("forward", *self.shape, self.r, self.slope, self.weights["u1"], self.weights["u2"], self.e, BETA)

    def adjoint(self) -> None:
        self.call("adjoint", *self.shape, self.g, self.slope, self.p, self.weights["u1"], self.e)

    def control_updates(self) -> tuple[np.ndarray, np.ndarray]:
        u1, u2 = np.empty((2, self.steps), F32)
        self.call("control_updates", *self.shape, self.r, self.slope, self.p, u1, u2)
        return u1, u2

    def adam(self, name: str, update: np.ndarray, rate: float, unbias: float) -> None:
        self.call("adam", update.size, self.weights[name], update, *self.moments[name], rate, unbias)


class TorchLoop(NumpyLoop):
    def updates(self, x: np.ndarray, labels: np.ndarray, method: str) -> dict[str, np.ndarray]:
        import torch

        w = {name: torch.from_numpy(a).requires_grad_() for name, a in self.weights.items()}
        e, layer = torch.from_numpy(self.e), w["mask"] @ torch.from_numpy(x).T
        state, delayed = torch.stack([layer[-1], torch.zeros(BATCH)]), layer
        for u1, u2 in zip(w["u1"].split(self.n), w["u2"].split(self.n)):
            drive = e[:, 2:] * (BETA * torch.cos(u1[:, None] * delayed + u2[:, None]) ** 2)[:, None]
            states, linear = [state], e[:, :2]
            for f in drive.unbind():
                states.append(torch.addmm(f, linear, states[-1]))
            state, layer = states[-1], torch.stack(states)[:, 0]
            delayed = (layer[:-1] + layer[1:]) / 2
        z = (w["readout"] @ layer[1:]).T
        torch.nn.functional.cross_entropy(z, torch.from_numpy(labels.astype(np.int64))).backward()
        return {name: a.grad.numpy() for name, a in w.items() if a.grad is not None}


class JaxLoop(NumpyLoop):
    def __init__(self, n: int, rng: np.random.Generator) -> None:
        import jax
        import jax.numpy as jnp

        super().__init__(n, rng)
        e = self.e

        def step(state: tuple, f: jax.Array) -> tuple:
            r, h = (row[0] * state[0] + row[1] * state[1] + row[2] * f for row in e)
            return (r, h), r

        def loss(w: dict, x: jax.Array, labels: jax.Array) -> jax.Array:
            layer = delayed = w["mask"] @ x.T
            state = (layer[-1], jnp.zeros(BATCH))
            for u1, u2 in zip(w["u1"].reshape(3, n, 1), w["u2"].reshape(3, n, 1)):
                first = state[0]
                state, layer = jax.lax.scan(step, state, BETA * jnp.cos(u1 * delayed + u2) ** 2)
                delayed = (jnp.concatenate([first[None], layer[:-1]]) + layer) / 2
            return -jax.nn.log_softmax(w["readout"] @ layer, 0)[labels, jnp.arange(BATCH)].mean()

        def learn(w: dict, moments: dict, x: jax.Array, labels: jax.Array, count: jax.Array) -> tuple[dict, dict]:
            for name, g in jax.grad(loss)(w, x, labels).items():
                m, v = moments[name]
                m, v = moments[name] = m + 0.1 * (g - m), v + 0.001 * (g * g - v)
                w[name] -= RATES[name] / (1 - 0.9**count) * m / (jnp.sqrt(v / (1 - 0.999**count)) + 1e-8)
            return w, moments

        self.compiled = jax.jit(learn, donate_argnums=(0, 1))
        self.state = jax.tree.map(jnp.array, (self.weights, self.moments))

    def warm_up(self, x: np.ndarray, labels: np.ndarray, method: str) -> None:
        self.compiled = self.compiled.lower(*self.state, x, labels, F32(1)).compile()

    def learn(self, x: np.ndarray, labels: np.ndarray, method: str, count: int) -> None:
        self.state = self.compiled(*self.state, x, labels, F32(count))

    def finish(self) -> None:
        self.weights = {name: np.array(w) for name, w in self.state[0].items()}


def read_idx(folder: Path, part: str) -> tuple[np.ndarray, np.ndarray]:
    images = np.frombuffer(gzip.open(folder / f"{part}-images-idx3-ubyte.gz").read(), "u1", offset=16)
    labels = np.frombuffer(gzip.open(folder / f"{part}-labels-idx1-ubyte.gz").read(), "u1", offset=8)
    return images.reshape(-1, 784) / F32(255), labels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("peer", choices=["c", "numpy", "torch", "jax"])
    parser.add_argument("data", type=Path, help="a folder of gzipped IDX files")
    parser.add_argument("--method", choices=["dfa", "adjoint"], default="dfa")
    parser.add_argument("--steps-per-delay", type=int, default=3136)
    parser.add_argument("--batches", type=int, default=600, help="600 is one epoch")
    parser.add_argument("--no-test", action="store_true", help="only time the training")
    args = parser.parse_args()
    if args.peer in ("torch", "jax") and args.method != "adjoint":
        parser.error(f"{args.peer} runs only with --method adjoint")
    if args.peer == "jax":
        limit_cores()
    else:
        require_tuned_blas()

    rng = np.random.default_rng(0)
    loop = {"c": CLoop, "numpy": NumpyLoop, "torch": TorchLoop, "jax": JaxLoop}[args.peer](args.steps_per_delay, rng)
    images, labels = read_idx(args.data, "train")
    loop.warm_up(images[:BATCH], labels[:BATCH], args.method)
    order = np.concatenate([rng.permutation(len(images)) for _ in range(args.batches * BATCH // len(images) + 1)])
    start = time.perf_counter()
    for count, batch in enumerate(order[:args.batches * BATCH].reshape(-1, BATCH), 1):
        loop.learn(images[batch], labels[batch], args.method, count)
    loop.finish()
    result = {"seconds_per_epoch": (time.perf_counter() - start) / args.batches * 600}
    if not args.no_test:
        images, labels = read_idx(args.data, "t10k")
        guesses = np.concatenate([loop.scores(x).argmax(0) for x in images.reshape(-1, BATCH, 784)])
        result["test_accuracy"] = float((guesses == labels).mean())
    print(json.dumps(result))


if __name__ == "__main__":
    main()
