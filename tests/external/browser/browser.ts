// Headless Chromium with software WebGL, and pages that note all that they should not do.
import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "npm:playwright-core@1.66.1";
import { saveGraph } from "../../../mod.ts";
import { FROM_BUNDLE } from "../../../tasks/program.ts";
import { launch } from "../../helpers/service.ts";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS = ["--disable-quic", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

export async function launchBrowser(flags = []) {
  const folders = Deno.env.get("PATH").split(delimiter);
  const executablePath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  assert.ok(executablePath, "These tests need chromium on the PATH.");
  const browser = await chromium.launch({ executablePath, args: [...FLAGS, ...flags] });
  return Object.assign(browser, { [Symbol.asyncDispose]: () => browser.close() });
}

/** Runs in the page. It notes each draw call's number of vertices, under the frame that it belongs to. */
function countDraws() {
  const frames = globalThis.framesDrawn = [], context = WebGL2RenderingContext.prototype;
  let frame = null;
  for (const name of ["drawArrays", "drawElements", "drawArraysInstanced", "drawElementsInstanced"]) {
    const draw = context[name];
    context[name] = function (...args) {
      if (!frame) frames.push(frame = []), queueMicrotask(() => frame = null);
      frame.push(args[name.includes("Arrays") ? 2 : 1] * (name.endsWith("Instanced") ? args.at(-1) : 1));
      return draw.apply(this, args);
    };
  }
}

/** `page.faults` gathers console errors, uncaught exceptions, and requests to anywhere but the viewer. */
export async function openPage(browser, url, viewport = { width: 1000, height: 720 }) {
  const page = Object.assign(await browser.newPage({ viewport }), { faults: [] });
  page.setDefaultTimeout(40_000);
  page.on("console", (message) => {
    // WebGL reports a call that failed as a mere warning.
    if (message.type() === "error" || /INVALID_/.test(message.text())) page.faults.push(message.text());
  });
  page.on("pageerror", (error) => page.faults.push(String(error)));
  page.on(
    "request",
    (request) => request.url().replace(/^blob:/, "").startsWith(`${url}/`) || page.faults.push(request.url()),
  );
  await page.addInitScript(countDraws);
  await page.goto(url);
  await page.waitForSelector('body[aria-busy="false"]');
  await page.waitForSelector('#results[aria-busy="true"]', { state: "detached" });
  await settle(page);
  return page;
}

/** Waits until the view is at rest and what has changed is drawn: the panels in one frame, and the scene in the next. */
export async function settle(page) {
  await page.waitForSelector('#scene[aria-busy="true"]', { state: "detached" });
  await page.evaluate(async () => {
    for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame);
  });
}

/** Does something that asks for `count` plans, and waits until their results are shown. */
export async function planned(page, action, count = 1) {
  const asked = page.waitForRequest((request) => request.url().endsWith("/v1/plan") && --count === 0);
  await action();
  await asked;
  await settle(page);
  await page.waitForSelector('#results[aria-busy="false"]');
  await settle(page);
}

/** Runs `cellpath view` from the bundle, in a folder that holds nothing but the graph, if there is one. */
export async function viewGraph(graph, { address = "127.0.0.1:0", name = "test.cellgraph", flags = [] } = {}) {
  const cwd = await Deno.makeTempDir({ prefix: "cellpath-test-" }), files = graph ? [name] : [];
  if (graph) await saveGraph(graph, `${cwd}/${name}`);
  const program = launch(["view", ...files, "--listen", address, ...flags], { command: FROM_BUNDLE, cwd });
  const said = await Promise.race([once(program.child.stdout, "data"), program.ended.then(({ stderr }) => stderr)]);
  assert.match(String(said), /^http:\/\/127\.0\.0\.1:\d+\n$/);
  return {
    url: String(said).trim(),
    stop: program.stop,
    async [Symbol.asyncDispose]() {
      program[Symbol.dispose]();
      await program.ended;
      await Deno.remove(cwd, { recursive: true });
    },
  };
}

export const HUES = {
  obstacle: ([r, g, b]) => r < 200 && b > r + 5 && b < r + 50 && g >= r && b > g,
  path: ([r, g, b]) => r < 70 && g < 140 && b > 200,
  fast: ([r, g, b]) => r > 240 && g > 110 && g < 150 && b < 40,
  keepOut: ([r, g, b]) => r > g + 20 && Math.abs(g - b) < 45 && r > 150,
  clearance: ([r, g, b]) => r > g + 8 && g > b + 20,
  flyable: ([r, g, b]) => g > r + 30 && g > b + 30 && Math.abs(r - b) < 10,
  cells: ([r, g, b]) => g > r + 25 && g > b && b > r + 15,
  unknown: ([r, g, b]) => r > g + 5 && b > r + 12,
  sensed: ([r, g, b]) => r < 150 && r > g + 30 && g > b + 25,
};

/** The canvas can be read only in the frame that draws it, so this asks for one, and keeps it as the page's `picture`. */
async function copyPicture(page) {
  await settle(page);
  await page.evaluate(async () => {
    const scene = document.querySelector("#scene"), { width, height } = scene;
    document.querySelector("#layer-crossed").dispatchEvent(new Event("change"));
    await new Promise(requestAnimationFrame);
    const copy = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
    copy.drawImage(scene, 0, 0);
    globalThis.picture = copy.getImageData(0, 0, width, height);
  });
}

/** The canvas's colours at points of the window. */
export async function coloursAt(page, points) {
  await copyPicture(page);
  return await page.evaluate((points) => {
    const { left, top } = document.querySelector("#scene").getBoundingClientRect();
    return points.map(([x, y]) => 4 * (Math.floor(y - top) * picture.width + Math.floor(x - left)))
      .map((at) => [...picture.data.subarray(at, at + 3)]);
  }, points);
}

/** How many pixels of each hue the canvas holds. */
export async function countPixels(page) {
  await copyPicture(page);
  const colours = await page.evaluate(() => {
    const counts = new Map();
    for (const pixel of new Uint32Array(picture.data.buffer)) {
      counts.set(pixel, (counts.get(pixel) ?? 0) + 1);
    }
    return [...counts].map(([pixel, count]) => [[pixel & 255, pixel >> 8 & 255, pixel >> 16 & 255], count]);
  });
  const count = (isHue) => colours.reduce((sum, [colour, count]) => sum + (isHue(colour) ? count : 0), 0);
  return Object.fromEntries(Object.entries(HUES).map(([name, isHue]) => [name, count(isHue)]));
}

export async function download(page) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  return { name: file.suggestedFilename(), text: await Deno.readTextFile(await file.path()) };
}

/** A hidden page does not look at the service by itself. */
export const setHidden = (page, value) =>
  page.evaluate((value) => void Object.defineProperty(document, "hidden", { value, configurable: true }), value);

export async function centreOf(page, selector) {
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  return [x + width / 2, y + height / 2];
}

// Playwright keeps timers and pipes of its own.
export const test = (name, fn) => Deno.test({ name, fn, sanitizeOps: false, sanitizeResources: false });

export const figure = async (page, id) => parseFloat(await page.textContent(`#${id}`));

export const assertNear = (actual, expected, tolerance = 0.011) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not ${expected}`);

export async function typeEnds(page, start, goal) {
  await page.getByLabel("Start", { exact: true }).fill(start);
  await page.getByLabel("Goal", { exact: true }).fill(goal);
}

export async function problemAfter(page, action) {
  await action();
  await page.waitForSelector("#problem");
  return await page.textContent("#problem-text");
}
