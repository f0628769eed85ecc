// The picture of a world, and the rays that a pointer casts into it.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { type Figure, figureOf } from "./figures.ts";
import type { Collider, World } from "./world.ts";

const COLOURS = [0xc8504a, 0x4a86c8, 0x58a868, 0xd9a441];

function meshOf({ shape, radius, length, size }: Collider, reach: number): THREE.Mesh {
  const geometry = {
    plane: () => new THREE.BoxGeometry(200 * reach, 10 * reach, 200 * reach).translate(0, -5 * reach, 0),
    sphere: () => new THREE.SphereGeometry(radius),
    box: () => new THREE.BoxGeometry(size[0], size[1], size[2] || reach),
    capsule: () => new THREE.CapsuleGeometry(radius, length, 8, 24),
    mesh: () => new THREE.BufferGeometry(),
  }[shape]();
  const mesh = new THREE.Mesh(geometry, new THREE.MeshLambertMaterial({ color: 0xd5dae0 }));
  mesh.receiveShadow = true;
  return mesh;
}

export class View {
  /** Half the diagonal of the bodies' bounds. */
  readonly radius: number;
  readonly toolRadius: number;
  readonly orbit: OrbitControls;
  readonly camera: THREE.PerspectiveCamera | THREE.OrthographicCamera;
  private readonly scene = new THREE.Scene();
  private readonly figures: Figure[];
  private readonly obstacles: THREE.Mesh[];
  private readonly tool: THREE.Mesh;

  constructor(
    private readonly renderer: THREE.WebGLRenderer,
    private readonly world: World,
  ) {
    const corners = world.bodies.flatMap((body) => [body.info().min, body.info().max]);
    const bounds = new THREE.Box3().setFromPoints(corners.map((corner) => new THREE.Vector3(...corner)));
    const { center, radius } = bounds.getBoundingSphere(new THREE.Sphere());
    const reach = radius > 0 ? radius : 1;
    [this.radius, this.toolRadius] = [reach, reach / 6];
    const isFlat = world.dimension === 2;
    this.camera = isFlat
      ? new THREE.OrthographicCamera(-1, 1, 2 * reach, -2 * reach, 0, 400 * reach)
      : new THREE.PerspectiveCamera(35, 1, reach / 10, 400 * reach);
    this.camera.position
      .copy(center)
      .addScaledVector(isFlat ? new THREE.Vector3(0, 0, 150) : new THREE.Vector3(0.8, 1.8, 4.2), reach);
    this.orbit = new OrbitControls(this.camera, renderer.domElement);
    this.orbit.target.copy(center);
    this.orbit.enableRotate = !isFlat;
    this.orbit.update();
    this.figures = world.bodies.map((body, at) =>
      figureOf(body, world.dimension, COLOURS[at % COLOURS.length]),
    );
    this.obstacles = world.obstacles().map((collider) => meshOf(collider, reach));
    this.tool = new THREE.Mesh(
      new THREE.SphereGeometry(this.toolRadius),
      new THREE.MeshStandardMaterial({ color: 0x555c66 }),
    );
    this.scene.add(...this.figures.map((figure) => figure.object), ...this.obstacles, this.tool);
    this.light(center);
  }

  private light(centre: THREE.Vector3): void {
    const sun = new THREE.DirectionalLight(0xffffff, 1.8);
    const [near, far] = [this.radius, 4 * this.radius];
    sun.position.copy(centre).addScaledVector(new THREE.Vector3(3, 8, 4), this.radius);
    sun.target.position.copy(centre);
    sun.castShadow = this.world.dimension === 3;
    sun.shadow.mapSize.set(1024, 1024);
    Object.assign(sun.shadow.camera, { left: -far, right: far, top: far, bottom: -far, near, far: 5 * far });
    this.scene.background = new THREE.Color(0xf6f7f9);
    this.scene.add(sun, sun.target, new THREE.HemisphereLight(0xffffff, 0x9098a0, 1.6));
  }

  ray(event: PointerEvent): THREE.Ray {
    const { left, top, width, height } = this.renderer.domElement.getBoundingClientRect();
    const caster = new THREE.Raycaster();
    const place = new THREE.Vector2(
      (2 * (event.clientX - left)) / width - 1,
      1 - (2 * (event.clientY - top)) / height,
    );
    caster.setFromCamera(place, this.camera);
    return caster.ray;
  }

  private fit(): void {
    const { camera, renderer } = this;
    const { clientWidth, clientHeight } = renderer.domElement;
    if (!renderer.getSize(new THREE.Vector2()).equals(new THREE.Vector2(clientWidth, clientHeight))) {
      renderer.setSize(clientWidth, clientHeight, false);
    }
    if (camera instanceof THREE.PerspectiveCamera) {
      camera.aspect = clientWidth / clientHeight;
    } else {
      camera.right = (camera.top * clientWidth) / clientHeight;
      camera.left = -camera.right;
    }
    camera.updateProjectionMatrix();
  }

  draw(): void {
    this.fit();
    for (const figure of this.figures) figure.update();
    for (const [at, { position, rotation }] of this.world.obstacles().entries()) {
      this.obstacles[at].position.set(...position);
      this.obstacles[at].quaternion.fromArray(rotation);
    }
    const tool = this.world.toolPosition();
    this.tool.visible = tool !== null;
    if (tool) this.tool.position.set(...tool);
    this.renderer.render(this.scene, this.camera);
  }

  dispose(): void {
    this.orbit.dispose();
    this.scene.traverse((object) => (object as THREE.Mesh).geometry?.dispose());
  }
}
