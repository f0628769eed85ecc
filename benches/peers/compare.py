"""Runs the cases by turns, keeps each one's best round, and prints and draws cost and error. `run` calls it."""

import json
import math
import os
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from cases import CASES, HANGING, RATIOS, THEORY, Case

ROUNDS = 3
HERE = Path(__file__).resolve().parent
BUILT = HERE.parents[1] / "target" / "peers"
PLIANT = os.environ.get("PLIANT") or str(BUILT.parent / "release" / "pliant")
PROGRAMS = {
    "Jolt": [str(BUILT / "jolt")],
    "Bullet": [str(BUILT / "bullet")],
    "rapier": [str(BUILT / "release" / "peer-rapier")],
    "bare": [str(BUILT / "release" / "peer-limit")],
    "MuJoCo": [sys.executable, str(HERE / "mujoco_bench.py")],
}
COLOURS = {"Pliant": "#d1342f", "Jolt": "#2a6fbb", "Bullet": "#3c9a5f", "rapier": "#8a55b5", "MuJoCo": "#c98a12"}


@dataclass(frozen=True)
class Result:
    cost: float  # seconds per simulated second
    substeps: float  # in a 60th of a second
    elements: int
    # The beam's sag, the lengthening of what hangs, or else the height. None if it blew up, or never hung still.
    probe_mm: float | None

    def per(self, what: str) -> float:
        substeps = 60 * self.substeps
        each = {"per second": 1, "per step": 60, "per substep": substeps, "per element": substeps * self.elements}
        return self.cost / each[what]

    def error(self, scene: str) -> float | None:
        if scene not in THEORY or self.probe_mm is None:
            return None
        unloaded, change = THEORY[scene]
        return abs((self.probe_mm - unloaded) / change - 1)


def output_of(command: list[str]) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, cwd=BUILT).stdout


def simulate(arguments: str) -> Any:
    name, *flags = arguments.split()
    scene = HERE.parent / "scenes" / f"{name}.toml"
    return json.loads(output_of([PLIANT, "run", str(scene), "--json", "--threads", "1", *flags]))


@cache
def lengthening(arguments: str) -> float | None:
    """What a metre held at x = y = 0 has gained after 20 s, or None if its RMS speed is not below 1 cm/s by then."""
    world = simulate(f"{arguments} --seconds 20")
    energy = world["kinetic_energy"]
    if energy is None or energy >= world["bodies"][0]["mass"] * 0.01**2 / 2:
        return None
    return math.hypot(*world["probes"]["end"]["position"][:2]) - 1


def run_pliant(case: Case) -> Result:
    world = simulate(case.arguments)
    bodies = world["bodies"]
    if case.scene in HANGING:
        probe = lengthening(case.arguments)
    elif case.scene == "beam":
        probe = -world["probes"]["tip"]["displacement"][1]
    else:
        probe = max(body["max"][1] for body in bodies) - min(body["min"][1] for body in bodies)
    substeps = world["substeps"] * world["steps"] / world["time"] / 60
    elements = sum(body["springs"] or body["elements"] or body["nodes"] for body in bodies)
    return Result(world["step_seconds"] / world["time"], substeps, elements, None if probe is None else 1e3 * probe)


def run(case: Case) -> Result:
    if case.engine == "Pliant":
        return run_pliant(case)
    return Result(**json.loads(output_of(PROGRAMS[case.engine] + case.arguments.split()).splitlines()[-1]))


def print_table(results: dict[Case, Result]) -> None:
    print("| scene | engine | cost | substeps | ns | probe, mm | error |\n|---|---|---|---|---|---|---|")
    for case, result in results.items():
        error = result.error(case.scene)
        probe = "unstable" if result.probe_mm is None else f"{result.probe_mm:.1f}"
        print(
            f"| {case.scene} | {case.engine}, {case.label} | {result.cost:.2g} | {result.substeps:.0f} "
            f"| {1e9 * result.per('per element'):.1f} | {probe} | {'' if error is None else f'{100 * error:.0f} %'} |"
        )
    for case, result in results.items():
        if case.scene in HANGING:
            stretch = "never hangs still" if result.probe_mm is None else f"stretches {result.probe_mm / 10:.3f} %"
            print(
                f"{case.scene}: {case.engine} {case.label} takes {1e3 * result.per('per step'):.3g} ms a step and {stretch}"
            )
    named = {(case.scene, f"{case.engine} {case.label}"): result for case, result in results.items()}
    for scene, what, first, second in RATIOS:
        if (scene, first) in named:
            ratio = named[scene, second].per(what) / named[scene, first].per(what)
            print(f"{scene}, {what}: {second} costs {ratio:.2f} times {first}")


def draw(results: dict[Case, Result], path: Path) -> None:
    figure = Figure(figsize=(11, 4.4), layout="constrained")
    for axes, scene in zip(figure.subplots(1, len(THEORY)), THEORY, strict=True):
        axes.set(title=scene, xscale="log", yscale="log", xlabel="seconds per simulated second")
        axes.set_ylabel("error against theory, %")
        axes.margins(0.2, 0.1)
        axes.grid(alpha=0.3)
        for case, result in results.items():
            error = result.error(scene)
            if case.scene == scene and case.engine in COLOURS and error is not None and "scalar" not in case.label:
                point, colour = (result.cost, max(100 * error, 0.1)), COLOURS[case.engine]
                axes.plot(*point, "o", color=colour)
                label = f"{case.engine}\n{case.label}"
                axes.annotate(label, point, (0, 6), textcoords="offset points", ha="center", color=colour, size=8)
    figure.savefig(path, dpi=100)
    print(f"wrote {path}")


def main(scenes: list[str]) -> None:
    cases = [case for case in CASES if case.scene in scenes or not scenes]
    if not cases:
        sys.exit("the scenes are block, ball, beam, pile, cloth and rope")
    rounds = [[run(case) for case in cases] for _ in range(ROUNDS)]
    results = {case: min(runs, key=lambda result: result.cost) for case, *runs in zip(cases, *rounds, strict=True)}
    print_table(results)
    if any(case.scene in THEORY for case in cases):
        draw(results, BUILT / "peers.png")


if __name__ == "__main__":
    main(sys.argv[1:])
