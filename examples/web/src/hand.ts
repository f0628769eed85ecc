// What a mouse or a finger does to a world: drag, press or cut.
import * as THREE from "three";
import type { Vector } from "./library.ts";
import type { View } from "./view.ts";
import type { World } from "./world.ts";

export type Mode = "drag" | "press" | "cut";

/** A press goes so many radii of the tool deep in a second, and no deeper than this. */
const PRESS_SPEED = 5;
const DEEPEST = 2.5;

/** One stroke, from the pointer going down until it comes up. */
export class Stroke {
  private readonly plane = new THREE.Plane();
  private depth = 0;

  private constructor(
    private readonly world: World,
    private readonly view: View,
    private readonly mode: Mode,
    private ray: THREE.Ray,
    through: THREE.Vector3,
  ) {
    this.plane.setFromNormalAndCoplanarPoint(view.camera.getWorldDirection(new THREE.Vector3()), through);
  }

  /** `null` where the pointer takes hold of nothing. */
  static begin(world: World, view: View, mode: Mode, ray: THREE.Ray): Stroke | null {
    const isFlat = world.dimension === 2;
    const onSheet = ray.origin.clone().setZ(0);
    if (mode === "cut") return new Stroke(world, view, mode, ray, onSheet);
    const pick = isFlat
      ? world.pickNode(onSheet.toArray())
      : world.castRay(ray.origin.toArray(), ray.direction.toArray());
    const body = pick?.body ?? (isFlat && mode === "press" ? world.bodies[0] : undefined);
    if (!body) return null;
    // A body of this size falls its own length at about this rate.
    const rate = Math.sqrt(9.81 / view.radius);
    const mass = body.material()[1];
    if (pick && mode === "drag") world.hold(pick, 2 * rate, 3 * 9.81 * mass);
    if (mode === "press") world.addTool(view.toolRadius, 100 * mass * rate * rate, 2 * 9.81 * mass);
    return new Stroke(world, view, mode, ray, pick ? new THREE.Vector3(...pick.position) : onSheet);
  }

  private point(ray: THREE.Ray): THREE.Vector3 {
    const point = ray.intersectPlane(this.plane, new THREE.Vector3()) ?? ray.origin.clone();
    return this.world.dimension === 2 ? point.setZ(0) : point;
  }

  private edge(ray: THREE.Ray): [Vector, Vector] {
    const far = ray.origin.distanceTo(this.view.orbit.target) + 4 * this.view.radius;
    const [heel, tip] =
      this.world.dimension === 2
        ? [this.point(ray), this.point(ray)]
        : [ray.origin, ray.at(far, new THREE.Vector3())];
    return [heel.toArray(), tip.toArray()];
  }

  move(ray: THREE.Ray): void {
    for (const body of this.world.bodies.filter((body) => this.mode === "cut" && body.canBeCut())) {
      body.cut(this.edge(this.ray), this.edge(ray));
    }
    this.ray = ray;
  }

  /** Before each frame's steps. */
  act(seconds: number): void {
    const target = this.point(this.ray);
    if (this.mode === "press" && this.world.dimension === 3) {
      target.addScaledVector(this.ray.direction, (this.depth - 1.5) * this.view.toolRadius);
      this.depth = Math.min(this.depth + PRESS_SPEED * seconds, DEEPEST);
    }
    this.world.lead(target.toArray());
  }
}
