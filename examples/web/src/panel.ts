// The sliders of the material, and the plot of the forces.
import uPlot from "uplot";
import type { World } from "./world.ts";

export function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

interface Slider {
  name: string;
  unit: string;
  /** What it shows for the model's own value. It goes from a `span`th of that to `span` times. */
  own: number;
  span: number;
  set(factor: number): void;
}

/** Without the scene's `young` in pascals, stiffness is shown as a factor. */
function slidersOf(world: World, young: number | undefined): Slider[] {
  const { bodies } = world;
  if (bodies.length === 0) return [];
  const [materials, infos] = [bodies.map((body) => body.material()), bodies.map((body) => body.info())];
  const scale = (field: number) => (factor: number) => {
    for (const [at, body] of bodies.entries()) body.setMaterial(field, materials[at][field] * factor);
  };
  const inflate = (factor: number): void => {
    for (const [at, { pressure }] of infos.entries()) if (pressure) bodies[at].setPressure(pressure * factor);
  };
  const stiffness = young
    ? { name: "Young's modulus", unit: "kPa", own: young / 1000 }
    : { name: "Stiffness", unit: "×", own: 1 };
  const sliders: Slider[] = [
    { ...stiffness, span: 8, set: scale(0) },
    { name: "Density", unit: "kg/m³", own: materials[0][1] / infos[0].restVolume, span: 4, set: scale(1) },
    { name: "Damping", unit: "1/s", own: materials[0][2], span: 8, set: scale(2) },
    {
      name: "Pressure",
      unit: "Pa",
      own: infos.find((info) => info.pressure)?.pressure ?? 0,
      span: 8,
      set: inflate,
    },
  ];
  return sliders.filter(({ own }) => own > 0 && Number.isFinite(own));
}

export function showSliders(
  world: World,
  young: number | undefined,
  attempt: (action: () => void) => void,
): void {
  const labels = slidersOf(world, young).map(({ name, unit, own, span, set }) => {
    const [label, text] = [document.createElement("label"), document.createTextNode("")];
    const input = Object.assign(document.createElement("input"), {
      type: "range",
      min: -1,
      max: 1,
      step: 0.01,
      value: 0,
    });
    const show = (factor: number): void => {
      text.data = `${name}: ${Number((own * factor).toPrecision(3))} ${unit}`;
    };
    input.addEventListener("input", () =>
      attempt(() => {
        set(span ** input.valueAsNumber);
        show(span ** input.valueAsNumber);
      }),
    );
    show(1);
    label.append(text, input);
    return label;
  });
  element("sliders").replaceChildren(...labels);
}

const KEPT_SAMPLES = 300;

export class ForcePlot {
  private data: [number[], number[], number[]] = [[], [], []];
  private readonly plot = new uPlot(
    {
      width: 300,
      height: 190,
      scales: { x: { time: false } },
      legend: { live: false },
      cursor: { show: false },
      axes: [{ label: "time (s)", size: 28 }, { label: "force (N)" }],
      series: [{}, { label: "hand", stroke: "#c8504a", width: 2 }, { label: "floor", stroke: "#4a86c8" }],
    },
    this.data,
    element("plot"),
  );

  clear(): void {
    this.data = [[], [], []];
  }

  add(time: number, forces: [number, number]): void {
    for (const [series, value] of [time, ...forces].entries()) {
      if (this.data[series].push(value) > KEPT_SAMPLES) this.data[series].shift();
    }
    this.plot.setData(this.data);
  }
}
