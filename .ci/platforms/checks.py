"""What check-platforms tries on each platform that it has built. Linux x64 is the reference."""

import argparse
import contextlib
import csv
import io
import json
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from machines import PATIENCE, Failure, Machine, boot, require

KERNEL_TESTS = [
    "Compiled_passes_match_the_float64_interpreter", "Functions_are_accurate", "LaneMatrixTests", "AdamTests",
    "The_drive_and_the_update_match_float64", "Softmax_matches_its_formula", "Bytes_and_floats_warp_alike", "Log_is_",
]
BRIEF = ["--set", "checks=false", "--set", "alignment=false"]
TRAININGS = {
    "dfa": ["optoelectronic", "--method", "dfa", "--epochs", "3", *BRIEF],
    "adjoint": ["lang-kobayashi", "--method", "adjoint", "--epochs", "1", *BRIEF],
}
CLASSES = ["fermé", "ouvert τ"]

# In a probability. Float32 rounds at 6e-8, and a few hundred steps of a device with gain carry that on.
ROUNDING = 1e-4


def table(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text)))


def kernels(machine: Machine) -> str:
    return machine.run(*machine.probe, "test", *KERNEL_TESTS).strip()


def training(machine: Machine) -> str:
    scores = {run: machine.train(*arguments, "--out", run)["test_accuracy"] for run, arguments in TRAININGS.items()}
    require(min(scores.values()) > 0.8, f"it did not learn: {scores}")
    require("<svg" in (machine.folder / "dfa/report.html").read_text("utf-8"), "the report has no figure")
    machine.train(*TRAININGS["dfa"], "--threads", "1", "--out", "alone")
    require(same_models(machine, "dfa", "alone"), "one thread gave another model than all")
    return ", ".join(f"{run} {score:.3f}" for run, score in scores.items())


def same_models(machine: Machine, *runs: str) -> bool:
    return len({(machine.folder / run / "model.npz").read_bytes() for run in runs}) == 1


def lock_kill_and_resume(machine: Machine) -> str:
    epochs = 40 if machine.is_windows else 2  # Wine runs at full speed, and the run must outlast its first checkpoint.
    arguments = ["--epochs", f"{epochs}", "--threads", "1", "--set", "checkpoint_seconds=0.05", *BRIEF]
    with machine.start(*machine.phynn, "train", *arguments, "--quiet", "--out", "killed") as victim:
        machine.wait_for("killed/checkpoint.npz", victim)
        victim.send_signal(signal.SIGSTOP)
        refusal = machine.call("train", "--resume", "--out", "killed", status=2)
        require("another run is writing here" in refusal, f"the second run was told: {refusal}")
    require(not (machine.folder / "killed/report.html").exists(), "the run had ended before it was killed")

    machine.train("--resume", "--out", "killed")
    machine.train(*arguments, "--out", "unbroken")
    require(same_models(machine, "killed", "unbroken"), "the resumed model is not the unbroken run's")
    left = [sorted(file.name for file in (machine.folder / run).iterdir()) for run in ("killed", "unbroken")]
    require(left[0] == left[1], f"the killed run left {left[0]}")
    return "a second run is refused, and the resumed model has the unbroken one's bytes"


def paths(machine: Machine) -> str:
    data, run = machine.folder / "données brutes/état 光.csv", machine.folder / "résultats/premier essai"
    data.parent.mkdir()
    rows = [f"{k % 2 + k % 7 / 20},{k % 5},{CLASSES[k % 2]}" for k in range(80)]
    data.write_text("\r\n".join(["tension µV,Δ,état", *rows, ""]), "utf-8")

    small = ["--target", "état", "--epochs", "2", "--set", "time.step=tau_D/32", *BRIEF]
    named = machine.train("--data", machine.path(data), *small, "--out", machine.path(run))["run"]
    require(named == machine.path(run), f"the run's folder was printed as {named}")
    machine.train(machine.path(run / "experiment.toml"), "--out", "à nouveau")
    require(same_models(machine, str(run), "à nouveau"), "the run's experiment.toml did not repeat it")

    targets = {row["target"] for row in table(machine.call("predict", machine.path(run), "--quiet"))}
    require(targets == set(CLASSES), f"the classes were printed as {targets}")
    machine.call("export", "à nouveau", "--out", "formes d'onde")
    require(any((machine.folder / "formes d'onde").iterdir()), "nothing was exported")
    machine.call("sweep", "à nouveau", "--vary", "u2=-pi/4,2*pi/3", "--out", "balayage é", "--quiet")
    require((machine.folder / "balayage é/report.html").exists(), "the sweep wrote no report")
    machine.call("predict", "à nouveau", "--out", "NUL" if machine.is_windows else "/dev/null", "--quiet")
    if machine.is_windows:
        refusal = machine.call("init", "aux", status=2)
        require("for a device" in refusal, f"a device's name was met with: {refusal}")
    return "train, repeat, predict, export and sweep"


def open_file(machine: Machine) -> str:
    """Windows cannot replace a file that a spreadsheet has open."""
    (machine.folder / "open.csv").write_text("old")
    with machine.start(*machine.probe, "hold", "open.csv") as holder:
        require(holder.stdout is not None and holder.stdout.readline() == "held\n", "the file could not be held")
        said = machine.call("predict", "dfa", "--out", "open.csv", "--quiet", status=1 if machine.is_windows else 0)
    kept = (machine.folder / "open.csv").read_text() == "old"
    require(kept == machine.is_windows and not any(machine.folder.glob("*.partial")), "the wrong files are left")
    require(not kept or "open in another program" in said, f"the user was told: {said}")
    return "it is left whole, and the message says why" if kept else "it is replaced"


def outside_program(machine: Machine) -> str:
    command = [machine.path(machine.probe[-1])] if machine.is_windows else machine.probe
    (machine.folder / "rig.toml").write_text(
        f"""
        system = {{ equations = "r[n+1] = r/2 + tanh(u)", input = "u", output = "r" }}
        controls = {{ u = 0 }}
        time = {{ input = 40 }}
        training = {{ epochs = 3, method = "adjoint", drive_spread = 0.5 }}
        device = {{ kind = "program", retries = 0, command = {json.dumps([*command, "rig", "reçu 光.txt"])} }}
        """,
        "utf-8",
    )
    score = machine.train("rig.toml", "--out", "rig")["test_accuracy"]
    simulated = json.loads(machine.call("eval", "rig", "--json", "--quiet"))["test_accuracy"]
    require(score > 0.8 and abs(score - simulated) < 0.01, f"it scored {score}, and {simulated} in the simulator")
    require((machine.folder / "reçu 光.txt").exists(), "the program did not end in order")
    return f"accuracy {score:.3f}, and {simulated:.3f} in the simulator"


def emulated_bench(machine: Machine) -> str:
    unwarped = "shift = 0, rotate = 0, zoom = 0, shear = 0"
    with machine.start(*machine.phynn, "lab", "emulate", "--out", "virtual.toml", "--quiet") as emulator:
        machine.wait_for("virtual.toml", emulator)
        (machine.folder / "bench.toml").write_text(
            f"""
            extends = "virtual.toml"
            data = {{ source = "digits", train_limit = 200, test_limit = 50, {unwarped} }}
            training = {{ epochs = 2, batch = 20 }}
            device = {{ retries = 0, timeout = "{PATIENCE} s" }}
            """,
        )
        score = machine.train("bench.toml", "--out", "bench")["test_accuracy"]
    require(score > 0.4, f"it scored {score}, where chance is 0.1")
    return f"accuracy {score:.2f}"


def same_predictions(maker: Machine, machines: list[Machine]) -> str:
    def probabilities(machine: Machine, run: str) -> list[float]:
        text = machine.call("predict", machine.path(maker.folder / run / "model.npz"), "--data", "digits", "--quiet")
        return [float(cell) for row in table(text) for column, cell in row.items() if column.startswith("p_")]

    gaps: list[float] = []
    for run in TRAININGS:
        own = probabilities(maker, run)
        for other in (machine for machine in machines if machine is not maker):
            gaps += (abs(a - b) for a, b in zip(own, probabilities(other, run), strict=True))
    require(all(gap <= ROUNDING for gap in gaps), f"a probability differs by {max(gaps):.1e}")
    return f"probabilities differ by at most {max(gaps):.1e}"


def attempt(machine: Machine, name: str, check: Callable[[Machine], str]) -> bool:
    began = time.monotonic()
    try:
        passed, said = True, check(machine)
    except (Failure, OSError, subprocess.TimeoutExpired) as fault:
        passed, said = False, str(fault)
    verdict = "passed" if passed else "FAILED"
    print(f"{machine.name}: {name.replace('_', ' ')} {verdict} in {time.monotonic() - began:.0f} s: {said}", flush=True)
    return passed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("built", type=Path, help="the folder of the builds")
    parser.add_argument("platforms", nargs="+", choices=["linux-arm64", "win-x64"])
    args = parser.parse_args()

    with contextlib.ExitStack() as stack:
        work = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="phynn-platforms-")))
        names = dict.fromkeys(["linux-x64", *args.platforms])
        machines = [stack.enter_context(boot(name, args.built.resolve(), work)) for name in names]
        checks = [kernels, training, lock_kill_and_resume, paths, open_file, outside_program, emulated_bench]
        results = [attempt(machines[0], "training", training)]
        results += [attempt(machine, check.__name__, check) for machine in machines[1:] for check in checks]
        elsewhere = partial(same_predictions, machines=machines)
        results += [attempt(machine, "its models elsewhere", elsewhere) for machine in machines]
    print(f"{sum(results)} passed, {len(results) - sum(results)} failed")
    sys.exit(0 if all(results) else 1)


if __name__ == "__main__":
    main()
