// A world in the library's memory. The offsets are those of the structs in pliant.h on a 32-bit target.
import { Body } from "./body.ts";
import { Library, type Vector } from "./library.ts";

export interface Collider {
  shape: "plane" | "sphere" | "box" | "capsule" | "mesh";
  radius: number;
  length: number;
  size: Vector;
  position: Vector;
  rotation: number[];
}

/** A material point, and where it was picked. */
export interface Pick {
  body: Body;
  anchor: Uint8Array;
  position: Vector;
}

const SHAPES = ["plane", "sphere", "box", "capsule", "mesh"] as const;
const MOST_STEPS = 40;
/** The byte of a model's header that says which library it needs. That one checks the rest. */
const DIMENSION_AT = 22;

export class World {
  readonly dimension: number;
  readonly bodies: Body[];
  private readonly colliders: bigint[];
  private readonly def: number;
  private grab: bigint | null = null;
  private tool: bigint | null = null;

  private constructor(
    private readonly library: Library,
    file: Uint8Array,
  ) {
    const [bytes, model, def] = [file.length + 1, 32, 256].map((size) => library.allocate(size));
    library.bytes(bytes, file.length).set(file);
    library.call("model_open", bytes, file.length, model);
    library.call("model_info", model, library.out);
    const [number, dimension] = library.words(library.out, 2);
    if (number !== 1) throw new Error("this page runs f32 models: bake it again with --number f32");
    library.raw("default_world_def", def);
    library.words(def, 1)[0] = model;
    // Room for one tool, and for what it touches.
    library.words(def + 52, 2).set([1, 400]);
    library.call("world_size", def, library.out);
    const size = library.words(library.out, 1)[0];
    library.call("world_create", def, library.allocate(size), size, library.out);
    library.world = library.words(library.out, 1)[0];
    this.dimension = dimension;
    this.def = def;
    this.bodies = library.handles("bodies").map((handle) => new Body(library, handle));
    this.colliders = library.handles("colliders");
  }

  static async open(file: Uint8Array): Promise<World> {
    return new World(await Library.of(file[DIMENSION_AT] === 2 ? 2 : 3), file);
  }

  step(): void {
    this.library.tell("step", 0);
  }

  /** Returns the steps that it took, and what went wrong in them. */
  advance(seconds: number): { steps: number; trouble: string } {
    const [steps, , nonFinite, , , , , , cutsStopped] = this.library.words(
      this.library.ask("advance", seconds, MOST_STEPS) + 16,
      9,
    );
    const trouble = nonFinite
      ? "A body blew up. Reset the scene."
      : cutsStopped
        ? "The room for cutting is used up."
        : "";
    return { steps, trouble };
  }

  clock(): { time: number; step: number; lanes: number } {
    const at = this.library.ask("world_info");
    const [, time, step] = this.library.doubles(at, 3);
    return { time, step, lanes: this.library.words(at + 48, 1)[0] };
  }

  hash(): string {
    return this.library.handle("hash").toString(16).padStart(16, "0");
  }

  obstacles(): Collider[] {
    const { library } = this;
    return this.colliders.map((handle) => {
      const at = library.ask("get_collider", handle);
      const [radius, length] = library.doubles(at + 8, 2);
      const [size, position] = [24, 48].map((offset) => library.vector(at + offset));
      const shape = SHAPES[library.words(at + 4, 1)[0]];
      return { shape, radius, length, size, position, rotation: [...library.doubles(at + 72, 4)] };
    });
  }

  castRay(origin: Vector, direction: Vector): Pick | null {
    const { library } = this;
    const handle = library.handle("cast_ray", origin, direction, Number.POSITIVE_INFINITY);
    const body = this.bodies.find((body) => body.handle === handle);
    const anchor = library.bytes(library.out + 64, 28).slice();
    return body ? { body, anchor, position: library.vector(library.out + 16) } : null;
  }

  /** In 2-D: the node nearest to a point within a body's bounds. */
  pickNode(position: Vector): Pick | null {
    const body = this.bodies.find((body) => {
      const { min, max } = body.info();
      return [0, 1].every((axis) => min[axis] <= position[axis] && position[axis] <= max[axis]);
    });
    if (!body) return null;
    const anchor = this.library.bytes(this.library.ask("nearest_node", body.handle, position), 28).slice();
    return { body, anchor, position };
  }

  /** The spring pulls with at most `force`, and brings the body along at about `rate` radians a second. */
  hold({ body, anchor, position }: Pick, rate: number, force: number): void {
    const { library, def } = this;
    const mass = body.material()[1];
    library.view.setBigUint64(def, body.handle, true);
    library.bytes(def + 8, 28).set(anchor);
    library.doubles(def + 40, 6).set([...position, mass * rate * rate, mass * rate, force]);
    this.grab = library.handle("add_grab", def);
  }

  addTool(radius: number, stiffness: number, force: number): void {
    this.library.raw("default_tool_def", this.def);
    this.library.doubles(this.def, 5).set([radius, stiffness, 0, force, 1e6]);
    this.tool = this.library.handle("add_tool", this.def);
  }

  /** Leads the grab or the tool. */
  lead(target: Vector): void {
    if (this.grab !== null) this.library.tell("move_grab", this.grab, target);
    if (this.tool !== null) this.library.ask("touch", this.tool, target);
  }

  letGo(): void {
    if (this.grab !== null) this.library.tell("remove_grab", this.grab);
    if (this.tool !== null) this.library.tell("remove_tool", this.tool);
    this.grab = this.tool = null;
  }

  toolPosition(): Vector | null {
    return this.tool === null ? null : this.library.vector(this.library.ask("read_tool", this.tool));
  }

  /** Newtons: of the hand, and on all colliders together. */
  forces(): [number, number] {
    const { library } = this;
    const size = (address: number): number => Math.hypot(...library.vector(address));
    const grab = this.grab === null ? 0 : size(library.ask("grab_force", this.grab));
    const tool = this.tool === null ? 0 : size(library.ask("read_tool", this.tool) + 48);
    return [
      grab + tool,
      this.colliders.reduce((sum, handle) => sum + size(library.ask("collider_force", handle)), 0),
    ];
  }
}
