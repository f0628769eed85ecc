// The page: its scenes, its buttons and its loop.
import * as THREE from "three";
import { type Mode, Stroke } from "./hand.ts";
import { element, ForcePlot, showSliders } from "./panel.ts";
import { View } from "./view.ts";
import { World } from "./world.ts";

/** `young` repeats the scene's, in pascals. The ball is 200 m wide, and is shown faster than it falls. */
const SCENES = [
  { file: "organ", title: "Soft tissue, to press and cut", young: 25e3, pace: 1 },
  { file: "jelly", title: "A jelly ring", young: 20e3, pace: 1 },
  { file: "disc", title: "A disc of graded voxels", young: 30e3, pace: 1 },
  { file: "pressure_ball", title: "A ball of gas", young: undefined, pace: 2 },
];
const LONGEST_FRAME = 1 / 30;

interface Source {
  bytes: Uint8Array;
  young?: number;
  pace: number;
}

const canvas = element<HTMLCanvasElement>("view");
const menu = element<HTMLSelectElement>("scene");
const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
const plot = new ForcePlot();
let running: { source: Source; world: World; view: View } | null = null;
let stroke: Stroke | null = null;
let paused = false;
let cost = 0;

function say(message: string): void {
  element("message").textContent = message;
}

function attempt(action: () => void): void {
  try {
    action();
  } catch (error) {
    say((error as Error).message);
  }
}

/** A model that is refused leaves the last one running. */
async function start(name: string, source: Source): Promise<void> {
  try {
    const world = await World.open(source.bytes);
    running?.view.dispose();
    running = { source, world, view: new View(renderer, world) };
    stroke = null;
    showSliders(world, source.young, attempt);
    plot.clear();
    say("");
    document.body.dataset.scene = name;
  } catch (error) {
    say(`${name}: ${(error as Error).message}`);
  }
}

async function choose(): Promise<void> {
  const { file, young, pace } = SCENES[menu.selectedIndex];
  await start(file, {
    bytes: new Uint8Array(await (await fetch(`${file}.pliant`)).arrayBuffer()),
    young,
    pace,
  });
}

function advance(world: World, seconds: number): void {
  stroke?.act(seconds);
  const started = performance.now();
  const { steps, trouble } = world.advance(seconds);
  if (trouble) say(trouble);
  if (steps === 0) return;
  cost += 0.1 * ((performance.now() - started) / steps - cost);
  plot.add(world.clock().time, world.forces());
}

function describe(world: World): void {
  const { step, lanes } = world.clock();
  const infos = world.bodies.map((body) => body.info());
  const total = (field: "nodes" | "pieces"): number => infos.reduce((sum, info) => sum + info[field], 0);
  const pieces = total("pieces") === 1 ? "1 piece" : `${total("pieces")} pieces`;
  element("status").textContent = `${total("nodes")} nodes in ${pieces}
A step of ${Number((1000 * step).toPrecision(3))} ms costs ${cost.toFixed(2)} ms on ${lanes} lanes`;
}

function press(event: PointerEvent): void {
  if (!running || !event.isPrimary || event.button !== 0) return;
  const { world, view } = running;
  const mode = document.querySelector<HTMLInputElement>("[name=mode]:checked")?.value as Mode;
  const isUncut = mode === "cut" && !world.bodies.some((body) => body.canBeCut());
  say(isUncut ? "Only voxels can be cut. Try the tissue or the disc." : "");
  stroke = Stroke.begin(world, view, mode, view.ray(event));
  view.orbit.enabled = stroke === null;
  canvas.setPointerCapture(event.pointerId);
}

function release(): void {
  stroke = null;
  running?.world.letGo();
  if (running) running.view.orbit.enabled = true;
}

function setPaused(now: boolean): void {
  paused = now;
  element("pause").textContent = paused ? "Run" : "Pause";
}

renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
renderer.shadowMap.enabled = true;
menu.append(...SCENES.map(({ file, title }) => new Option(title, file)));
menu.addEventListener("change", choose);
// It captures the event, and so comes before the camera's own listener.
canvas.addEventListener("pointerdown", (event) => attempt(() => press(event)), { capture: true });
canvas.addEventListener("pointermove", (event) =>
  attempt(() => running && stroke?.move(running.view.ray(event))),
);
canvas.addEventListener("lostpointercapture", release);
element("pause").addEventListener("click", () => setPaused(!paused));
element("reset").addEventListener(
  "click",
  () => running && start(document.body.dataset.scene ?? "", running.source),
);
element("step").addEventListener("click", () => {
  setPaused(true);
  if (running) advance(running.world, running.world.clock().step);
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", async (event) => {
  event.preventDefault();
  const file = event.dataTransfer?.files[0];
  if (file) await start(file.name, { bytes: new Uint8Array(await file.arrayBuffer()), pace: 1 });
});
// For the browser's console.
Object.defineProperty(window, "world", { get: () => running?.world });

await choose();
let last = performance.now();
renderer.setAnimationLoop((now: number) => {
  const seconds = Math.min(Math.max(now - last, 0) / 1000, LONGEST_FRAME);
  last = now;
  if (!running) return;
  if (!paused) advance(running.world, seconds * running.source.pace);
  running.view.draw();
  describe(running.world);
});
