// One body of a world. The offsets are those of the structs in pliant.h on a 32-bit target.
import type { Library, Vector } from "./library.ts";

export interface Info {
  centroid: Vector;
  min: Vector;
  max: Vector;
  restVolume: number;
  pressure: number | null;
  nodes: number;
  pieces: number;
}

export interface Surface {
  indices: Uint32Array;
  /** Each position followed by its normal. */
  vertices: Float32Array;
  mostVertices: number;
  firstCutIndex: number;
  revision: number;
}

export interface Voxel {
  level: number;
  quarters: number;
  nodes: Uint32Array;
}

const VOXEL_WORDS = 29;

export class Body {
  private buffer = { address: 0, bytes: 0 };
  private readonly layout: number;

  constructor(
    private readonly library: Library,
    readonly handle: bigint,
  ) {
    this.layout = library.allocate(48);
  }

  private room(bytes: number): number {
    if (bytes > this.buffer.bytes)
      this.buffer = { address: this.library.allocate(2 * bytes), bytes: 2 * bytes };
    return this.buffer.address;
  }

  private write(call: "skin" | "nodes", count: number): Float32Array {
    const { library, layout } = this;
    const data = this.room(24 * count + 24);
    library.raw("default_vertices", layout);
    library.words(layout, 2).set([data, this.buffer.bytes]);
    return library.floats(data, 6 * library.words(library.ask(call, this.handle, layout), 1)[0]);
  }

  info(): Info {
    const { library } = this;
    const at = library.ask("body_info", this.handle);
    const [nodes, pieces] = library.words(at + 160, 2);
    const [, restVolume, , , pressure] = library.doubles(at + 120, 5);
    const [centroid, min, max] = [0, 72, 96].map((offset) => library.vector(at + offset));
    return {
      centroid,
      min,
      max,
      restVolume,
      nodes,
      pieces,
      pressure: library.bytes(at + 172, 1)[0] ? pressure : null,
    };
  }

  /** The arrays last until the next call. */
  surface(): Surface {
    const at = this.library.ask("surface", this.handle);
    const [address, count, vertexCount, , mostVertices, firstCutIndex, revision] = this.library.words(at, 7);
    const vertices = this.write("skin", vertexCount);
    return { indices: this.library.words(address, count), vertices, mostVertices, firstCutIndex, revision };
  }

  /** Six numbers for each node, of which the first three are its position. */
  nodes(count: number): Float32Array {
    return this.write("nodes", count);
  }

  voxels(): Voxel[] {
    const { library } = this;
    const count = library.words(library.ask("voxels", this.handle, 0, 0), 1)[0];
    const list = this.room(4 * VOXEL_WORDS * count + 4);
    library.ask("voxels", this.handle, list, count);
    return Array.from({ length: count }, (_, index) => {
      const words = library.words(list + 4 * VOXEL_WORDS * index, VOXEL_WORDS).slice();
      return { level: words[0], quarters: words[1], nodes: words.subarray(2) };
    });
  }

  canBeCut(): boolean {
    return this.library.words(this.library.ask("cutting", this.handle), 3)[2] > 0;
  }

  /** By the surface between two edges, each given by its two ends. */
  cut(from: [Vector, Vector], to: [Vector, Vector]): void {
    this.library.ask("sweep_blade", this.handle, from.flat(), to.flat());
  }

  /** The factor on its stiffness, its mass, and its damping. */
  material(): number[] {
    return [...this.library.doubles(this.library.ask("get_material", this.handle), 3)];
  }

  setMaterial(field: number, value: number): void {
    const material = this.library.ask("get_material", this.handle);
    this.library.doubles(material, 3)[field] = value;
    this.library.tell("set_material", this.handle, material);
  }

  setPressure(pascals: number): void {
    this.library.tell("set_pressure", this.handle, pascals);
  }
}
