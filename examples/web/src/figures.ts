// What stands for a body in the picture: a lit surface, a filled outline, or voxels by their level.
import * as THREE from "three";
import type { Body, Voxel } from "./body.ts";

export interface Figure {
  object: THREE.Object3D;
  update(): void;
}

const NO_NODE = 0xffffffff;
const LEVELS = [0x3b6ea5, 0x4fa88f, 0xe0c04c, 0xe07b39, 0xb5403a].map((hex) => new THREE.Color(hex));
const INK = 0x26323c;

export function figureOf(body: Body, dimension: number, colour: number): Figure {
  if (dimension === 3) return solid(body, colour);
  return body.voxels().length > 0 ? levels(body) : outline(body, colour);
}

function solid(body: Body, colour: number): Figure {
  const buffer = new THREE.InterleavedBuffer(new Float32Array(6 * body.surface().mostVertices), 6);
  const geometry = new THREE.BufferGeometry();
  geometry.setAttribute("position", new THREE.InterleavedBufferAttribute(buffer, 3, 0));
  geometry.setAttribute("normal", new THREE.InterleavedBufferAttribute(buffer, 3, 3));
  const materials = [colour, 0xf2b8a0].map(
    (color) => new THREE.MeshStandardMaterial({ color, roughness: 0.4 }),
  );
  const object = new THREE.Mesh(geometry, materials);
  object.castShadow = true;
  object.frustumCulled = false;
  let known = -1;
  const update = (): void => {
    const { indices, vertices, revision, firstCutIndex } = body.surface();
    buffer.array.set(vertices);
    buffer.needsUpdate = true;
    if (revision === known) return;
    known = revision;
    geometry.dispose();
    geometry.setIndex(new THREE.BufferAttribute(indices.slice(), 1));
    geometry.clearGroups();
    geometry.addGroup(0, firstCutIndex, 0);
    geometry.addGroup(firstCutIndex, indices.length - firstCutIndex, 1);
  };
  return { object, update };
}

/** Triangles with a colour at each corner, under lines. `draw` lists them anew for each frame. */
function flat(draw: (corners: number[], colours: number[], ends: number[]) => void): Figure {
  const paint = { vertexColors: true, side: THREE.DoubleSide, depthTest: false };
  const area = new THREE.Mesh(new THREE.BufferGeometry(), new THREE.MeshBasicMaterial(paint));
  const lines = new THREE.LineSegments(
    new THREE.BufferGeometry(),
    new THREE.LineBasicMaterial({ color: INK, depthTest: false }),
  );
  area.frustumCulled = lines.frustumCulled = false;
  [area.renderOrder, lines.renderOrder] = [1, 2];
  const update = (): void => {
    const [corners, colours, ends]: number[][] = [[], [], []];
    draw(corners, colours, ends);
    area.geometry.dispose();
    lines.geometry.dispose();
    area.geometry.setAttribute("position", new THREE.Float32BufferAttribute(corners, 3));
    area.geometry.setAttribute("color", new THREE.Float32BufferAttribute(colours, 3));
    lines.geometry.setAttribute("position", new THREE.Float32BufferAttribute(ends, 3));
  };
  return { object: new THREE.Group().add(area, lines), update };
}

/** Filled from the mean of its vertices, which suits an outline that is not too concave. */
function outline(body: Body, hex: number): Figure {
  const colour = new THREE.Color(hex).toArray();
  return flat((corners, colours, ends) => {
    const { indices, vertices } = body.surface();
    for (const vertex of indices) ends.push(vertices[6 * vertex], vertices[6 * vertex + 1], 0);
    const mean = (axis: number): number =>
      indices.reduce((sum, at) => sum + vertices[6 * at + axis], 0) / indices.length;
    const centre = [mean(0), mean(1), 0];
    for (let at = 0; at < ends.length; at += 6) {
      corners.push(...centre, ...ends.slice(at, at + 6));
      colours.push(...colour, ...colour, ...colour);
    }
  });
}

function levels(body: Body): Figure {
  let known = { revision: -1, voxels: [] as Voxel[], nodes: 0 };
  return flat((corners, colours, ends) => {
    const { revision } = body.surface();
    if (revision !== known.revision) known = { revision, voxels: body.voxels(), nodes: body.info().nodes };
    const positions = body.nodes(known.nodes);
    for (const voxel of known.voxels) {
      const colour = LEVELS[Math.min(voxel.level, LEVELS.length - 1)].toArray();
      for (const quarter of [0, 1, 2, 3].filter((quarter) => (voxel.quarters >> quarter) & 1)) {
        const [x, y] = [quarter & 1, quarter >> 1];
        const at = (across: number, up: number): number[] => point(voxel, positions, across, up);
        // Its corner of the block, the middles of the two sides there, and the block's centre.
        const [corner, alongX, alongY, centre] = [at(2 * x, 2 * y), at(1, 2 * y), at(2 * x, 1), at(1, 1)];
        corners.push(...corner, ...alongX, ...centre, ...corner, ...centre, ...alongY);
        for (let count = 0; count < 6; count++) colours.push(...colour);
        ends.push(...corner, ...alongX, ...corner, ...alongY);
        if (!((voxel.quarters >> (quarter ^ 1)) & 1)) ends.push(...alongX, ...centre);
        if (!((voxel.quarters >> (quarter ^ 2)) & 1)) ends.push(...alongY, ...centre);
      }
    }
  });
}

/** A point of a voxel's block, in halves. One that has no node lies midway between its neighbours. */
function point(voxel: Voxel, positions: Float32Array, x: number, y: number): number[] {
  const node = voxel.nodes[x + 3 * y];
  if (node !== NO_NODE) return [positions[6 * node], positions[6 * node + 1], 0];
  const [a, b] = [0, 2].map((end) =>
    x === 1 ? point(voxel, positions, end, y) : point(voxel, positions, x, end),
  );
  return a.map((part, axis) => (part + b[axis]) / 2);
}
