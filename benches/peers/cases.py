"""What is run, what each scene should give, and the ratios that are printed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Case:
    scene: str
    engine: str
    label: str
    arguments: str


# Millimetres: what the probe reads without a load, and what theory adds to that. The block's weight shortens
# it by density × g × L² / 2E; the beam's sag is Euler and Bernoulli's.
THEORY = {"block": (1000.0, -4.905), "beam": (0.0, 47.1)}

# Scenes that are compared at equal stretch under their own weight.
HANGING = ("cloth", "rope")

CASES = [
    Case("block", "Pliant", "springs", "block"),
    Case("block", "Pliant", "springs, scalar", "block --scalar"),
    Case("block", "Pliant", "tetrahedra", "block_fem"),
    Case("block", "bare", "springs", "block springs"),
    Case("block", "bare", "tetrahedra", "block tetrahedra"),
    Case("block", "Jolt", "edges", "block edges 5"),
    Case("block", "Jolt", "elastic", "block elastic 5"),
    Case("block", "rapier", "volume", "block volume 4 3 20"),
    Case("block", "rapier", "corotational", "block corotational 4 3 20"),
    Case("block", "Bullet", "links", "block links 10"),
    Case("block", "MuJoCo", "explicit", "block Euler Newton 0.001"),
    Case("block", "MuJoCo", "implicit", "block discrete CG 0.0166667"),
    Case("ball", "Pliant", "pressure", "ball"),
    Case("ball", "Jolt", "edges", "ball edges 5"),
    Case("ball", "rapier", "volume", "ball volume 4 3 20"),
    Case("ball", "Bullet", "links", "ball links 1"),
    Case("beam", "Pliant", "linear", "beam"),
    Case("beam", "Pliant", "cheapest", "beam_cheapest"),
    Case("beam", "bare", "tetrahedra", "beam tetrahedra"),
    Case("beam", "Jolt", "default", "beam elastic 5"),
    Case("beam", "Jolt", "tuned", "beam elastic 240"),
    Case("beam", "rapier", "default", "beam fem 4 3 20"),
    Case("beam", "rapier", "tuned", "beam fem 1 0 400"),
    Case("beam", "Bullet", "default", "beam links 1"),
    Case("beam", "MuJoCo", "tuned", "beam discrete Newton 0.0166667"),
    Case("pile", "Pliant", "springs", "pile"),
    Case("pile", "rapier", "volume", "pile volume 4 3 20"),
    Case("pile", "rapier", "corotational", "pile corotational 4 3 20"),
    # Jolt's iterations and compliances are those that search.py finds. Tethers leave no stretch to match.
    Case("cloth", "Pliant", "shell, 1 %", "cloth"),
    Case("cloth", "Jolt", "edges, 1 %", "cloth edges 13 0.01 0"),
    Case("cloth", "Pliant", "shell, 0.1 %", "cloth_stiff"),
    Case("cloth", "Jolt", "edges, 0.1 %", "cloth edges 44 0.002 0"),
    Case("cloth", "Jolt", "tethers", "cloth tethers 1 0.01 0"),
    Case("rope", "Pliant", "rod, 1 %", "rope"),
    Case("rope", "Jolt", "rods, 1 %", "rope rods 37 10.5"),
    Case("rope", "Jolt", "edges, 1 %", "rope edges 37"),
    Case("rope", "Pliant", "rod, 0.1 %", "rope_stiff"),
    Case("rope", "Jolt", "rods, 0.1 %", "rope rods 119 1.05"),
    Case("rope", "Jolt", "edges, 0.1 %", "rope edges 114"),
    Case("rope", "Jolt", "tethers", "rope tethers 1"),
]

# The scene, what is compared, and two cases as "engine label". Each ratio is the second's over the first's.
RATIOS = [
    ("block", "per element", "Pliant springs", "Jolt edges"),
    ("block", "per element", "Pliant springs", "Pliant springs, scalar"),
    ("block", "per element", "bare springs", "Pliant springs"),
    ("block", "per element", "bare tetrahedra", "Pliant tetrahedra"),
    ("block", "per element", "Pliant tetrahedra", "MuJoCo explicit"),
    ("ball", "per substep", "Pliant pressure", "Jolt edges"),
    ("beam", "per second", "Pliant linear", "MuJoCo tuned"),
    ("beam", "per second", "Pliant cheapest", "MuJoCo tuned"),
    ("pile", "per second", "Pliant springs", "rapier volume"),
    ("cloth", "per step", "Pliant shell, 1 %", "Jolt edges, 1 %"),
    ("cloth", "per step", "Pliant shell, 0.1 %", "Jolt edges, 0.1 %"),
    ("rope", "per step", "Pliant rod, 1 %", "Jolt rods, 1 %"),
    ("rope", "per step", "Pliant rod, 0.1 %", "Jolt rods, 0.1 %"),
]
