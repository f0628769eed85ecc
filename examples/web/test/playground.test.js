// The built site in headless Chromium. PLIANT names the command, CHROMIUM the browser, and SHOTS a folder for
// screenshots.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";
import { context } from "esbuild";
import { chromium } from "playwright-core";

const server = await context({});
const { port } = await server.serve({ servedir: "site", host: "127.0.0.1", port: 0 });
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM,
  args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
});
const page = await browser.newPage({ viewport: { width: 1000, height: 640 } });
page.setDefaultTimeout(180_000);
const errors = [];
page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
page.on("pageerror", (error) => errors.push(error.message));
await page.goto(`http://127.0.0.1:${port}/`);
await page.waitForSelector("body[data-scene]");
after(() => Promise.all([browser.close(), server.dispose()]));

const body = () => page.evaluate(() => world.bodies[0].info());

async function setPaused(paused) {
  if ((await page.textContent("#pause")) === (paused ? "Pause" : "Run"))
    await page.dispatchEvent("#pause", "click");
}

async function wait(seconds) {
  await setPaused(false);
  const end = seconds + (await page.evaluate(() => world.clock().time));
  await page.waitForFunction((end) => world.clock().time > end, end);
}

/** Paused until the next wait, so that a stroke meets the same shape on a machine of any speed. */
async function open(scene, mode) {
  await page.mouse.up();
  await setPaused(true);
  await page.evaluate(() => delete document.body.dataset.scene);
  await page.selectOption("#scene", scene);
  await page.waitForSelector(`body[data-scene=${scene}]`);
  await page.check(`[name=mode][value=${mode}]`);
}

/** From and to places in pixels from the middle of the picture. */
async function stroke(from, to) {
  await page.mouse.move(330 + from[0], 320 + from[1]);
  await page.mouse.down();
  await page.mouse.move(330 + to[0], 320 + to[1], { steps: 8 });
}

async function shoot(name) {
  if (process.env.SHOTS) await page.screenshot({ path: `${process.env.SHOTS}/${name}.png` });
}

async function drop(name, bytes) {
  await page.evaluate(
    ([name, bytes]) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    },
    [name, [...bytes]],
  );
}

test("a dragged body is lifted, and the hand bears its weight", async () => {
  await open("organ", "drag");
  await stroke([0, 0], [0, -300]);
  await wait(1.2);
  assert.ok((await body()).min[1] > 0.001);
  const [hand, weight] = await page.evaluate(() => [world.forces()[0], 9.81 * world.bodies[0].material()[1]]);
  assert.ok(Math.abs(hand / weight - 1) < 0.3, `${hand} N against ${weight} N`);
  await page.mouse.up();
});

test("a press pushes back", async () => {
  await open("organ", "press");
  await stroke([0, -40], [0, -41]);
  await wait(0.5);
  assert.ok((await page.evaluate(() => world.forces()[0])) > 0.05);
  await shoot("press");
  await page.mouse.up();
});

for (const scene of ["organ", "disc"]) {
  test(`the ${scene} is cut in two`, async () => {
    await open(scene, "cut");

    await stroke([10, -250], [-10, 250]);
    await page.mouse.up();
    await wait(0.4);
    assert.equal((await body()).pieces, 2);
    await page.check("[name=mode][value=drag]");
    await stroke([70, 0], [190, -40]);
    await wait(0.3);
    await shoot(scene);
    await page.mouse.up();
  });
}

test("the pressure slider inflates the ball", async () => {
  await open("pressure_ball", "drag");
  await page.getByLabel("Pressure").fill("1");
  assert.ok(Math.abs((await body()).pressure - 8 * 6.4) < 1e-9);
  await wait(0.5);
  await shoot("ball");
});

test("a dropped model steps to the host's hash, and a bad one gets a message", async () => {
  await page.click("#step");
  for (const scene of ["jelly", "disc", "pressure_ball"]) {
    const file = `site/${scene}.pliant`;
    await drop(`my_${scene}`, readFileSync(file));
    await page.waitForSelector(`body[data-scene=my_${scene}]`);
    const own = await page.evaluate(() => {
      for (let count = 0; count < 100; count++) world.step();
      return [world.hash(), world.clock().lanes];
    });
    const host = JSON.parse(execFileSync(process.env.PLIANT, ["run", file, "--steps", "100", "--json"]));
    assert.deepEqual(own, [host.hash, 4]);
  }
  await drop("short.pliant", readFileSync("site/disc.pliant").subarray(0, 500));
  await page.getByText(/short.pliant: .*truncated/).waitFor();
});

test("the console has no error, and each library is at most 660 KB compressed", () => {
  assert.deepEqual(errors, []);
  for (const dimension of [2, 3]) {
    const size = gzipSync(readFileSync(`site/pliant-${dimension}d.wasm`), { level: 9 }).length;
    assert.ok(size <= 660_000, `${size} bytes in ${dimension}-D`);
  }
});
