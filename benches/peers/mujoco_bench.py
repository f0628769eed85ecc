"""Times one scene in MuJoCo: SCENE INTEGRATOR SOLVER TIMESTEP. SCENE is block or beam."""

import itertools
import json
import sys
import time

import mujoco
import numpy as np
from numpy.typing import NDArray

SECONDS = 3


def five_tet_beam() -> tuple[NDArray[np.float64], NDArray[np.int64], NDArray[np.float64]]:
    """The other harnesses' mesh (flexcomp's own grid has six tetrahedra per cell), and its lumped masses."""
    points = 0.01 * (np.array(list(itertools.product(range(41), range(5), range(5)))) - [20, 2, 2])
    tetrahedra, masses = [], np.zeros(len(points))
    for i, j, k in itertools.product(range(40), range(4), range(4)):
        corners = [c ^ ((i + j + k) & 1) for c in range(8)]
        node = [((i + (c & 1)) * 5 + j + (c >> 1 & 1)) * 5 + k + (c >> 2) for c in corners]
        for local in [(0, 3, 5, 6)] + [(c, c ^ 1, c ^ 2, c ^ 4) for c in (1, 2, 4, 7)]:
            t = [node[c] for c in local]
            volume = np.linalg.det(points[t[1:]] - points[t[0]]) / 6
            tetrahedra.append(t if volume > 0 else [t[1], t[0], *t[2:]])
            masses[t] += 250 * abs(volume)
    return points, np.array(tetrahedra), masses


def compiled(options: str, body: str) -> mujoco.MjModel:
    xml = f'<mujoco><size memory="1G"/><option {options}/><worldbody>{body}</worldbody></mujoco>'
    return mujoco.MjModel.from_xml_string(xml)


def block(options: str) -> mujoco.MjModel:
    return compiled(
        options,
        """<geom type="plane" size="50 50 1"/>
        <flexcomp name="f" type="grid" dim="3" count="11 11 11" spacing=".1 .1 .1" pos="0 0 .505" radius=".005"
        mass="1000"><contact selfcollide="none"/><elasticity young="1e6" poisson=".3"/></flexcomp>""",
    )


def beam(options: str) -> mujoco.MjModel:
    points, tetrahedra, masses = five_tet_beam()
    point, element = (" ".join(map(str, array.ravel())) for array in (points, tetrahedra))
    model = compiled(
        options,
        f"""<flexcomp name="f" type="direct" point="{point}" element="{element}" dim="3" radius=".001" mass=".64">
        <contact selfcollide="none" contype="0" conaffinity="0"/><elasticity young="5e6" poisson=".3"/>
        <pin range="0 24"/></flexcomp>""",
    )
    model.body_mass[model.flex_vertbodyid[25:]] = masses[25:]
    mujoco.mj_setConst(model, mujoco.MjData(model))
    model.dof_damping[:] = 5 * model.body_mass[model.dof_bodyid]
    return model


def run(scene: str, integrator: str, solver: str, timestep: str) -> None:
    model = (block if scene == "block" else beam)(f'integrator="{integrator}" solver="{solver}" timestep="{timestep}"')
    data, tail, start = mujoco.MjData(model), [], time.process_time()
    substeps = 1 / 60 / float(timestep)
    unstable = data.warning[mujoco.mjtWarning.mjWARN_BADQACC]
    while data.time < SECONDS and not unstable.number:
        mujoco.mj_step(model, data, max(1, round(substeps)))
        if data.time > SECONDS - 0.5:
            heights = data.flexvert_xpos[:, 2]
            tail.append(1e3 * (np.ptp(heights) if scene == "block" else -heights[-25:].mean()))
    cost = (time.process_time() - start) / SECONDS
    probe = None if unstable.number else float(np.mean(tail))
    print(json.dumps({"substeps": substeps, "elements": int(model.nflexelem), "probe_mm": probe, "cost": cost}))


if __name__ == "__main__":
    run(*sys.argv[1:])
