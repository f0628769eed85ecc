"""Finds the fewest iterations at which Jolt's cloth and rope hang still within each stretch, for `cases.py`.

After `run` has built the harness: target/peers/python/bin/python benches/peers/search.py
"""

from bisect import bisect_left

from cases import Case
from compare import run

MOST_ITERATIONS = 512
# Compliances of bending and of shear. A stiffer cloth stretches less, but one that is too stiff never comes to rest.
CLOTH = ["0.01 0", "0.002 0", "0.0015 0", "0.001 0", "0.003 0.001", "0 0"]
# The scene, the model, the stretch in per cent, and the compliances to try. Those of the rods are
# segment / 4EI, with the modulus of Pliant's rope: at 0 it would be a stick.
SEARCHES = [
    ("rope", "rods", 1.0, ["10.5"]),
    ("rope", "rods", 0.1, ["1.05"]),
    ("rope", "edges", 1.0, ["0"]),
    ("rope", "edges", 0.1, ["0"]),
    ("rope", "tethers", 0.1, ["0"]),
    ("cloth", "tethers", 0.1, CLOTH),
    ("cloth", "edges", 1.0, CLOTH),
    ("cloth", "edges", 0.1, CLOTH),
]


def search(scene: str, model: str, per_cent: float, compliances: list[str]) -> str:
    found: dict[int, str] = {}

    def enough(iterations: int) -> bool:
        for compliance in compliances:
            arguments = f"{scene} {model} {iterations} {compliance}"
            probe_mm = run(Case(scene, "Jolt", model, arguments)).probe_mm
            # A crumpled cloth is shorter than a metre, which is no merit.
            if probe_mm is not None and abs(probe_mm) / 10 <= per_cent:
                found[iterations] = f'"{arguments}" stretches {probe_mm / 10:.4f} %'
                return True
        return False

    most = 1
    while not enough(most):
        most *= 2
        if most > MOST_ITERATIONS:
            return f"{scene} {model} needs more than {MOST_ITERATIONS} iterations"
    fewest = bisect_left(range(most), True, lo=most // 2 + 1, key=enough)
    # Rounding makes the stretch fall unevenly, so look a little below the first count that fails.
    for iterations in range(max(1, fewest - 3), fewest - 1):
        enough(iterations)
    return found[min(found)]


if __name__ == "__main__":
    for scene, model, per_cent, compliances in SEARCHES:
        print(f"within {per_cent:g} %: {search(scene, model, per_cent, compliances)}", flush=True)
