import assert from "node:assert/strict";
import { buildGraph, generateCity } from "../../../mod.ts";
import { decompose } from "../../../src/decomposition/decompose.ts";
import { Random } from "../../../src/support/random.ts";
import { indexOf } from "../../helpers/voxel-oracle.ts";
import { graphOf, makeWorld, voxelMapOf, worldOfBoxes } from "../../helpers/worlds.ts";
import {
  assertNear,
  centreOf,
  coloursAt,
  countPixels,
  download,
  figure,
  HUES,
  launchBrowser,
  openPage,
  planned,
  problemAfter,
  setHidden,
  settle,
  test,
  typeEnds,
  viewGraph,
} from "./browser.ts";

/** A tower in the way, with more room to its south. With the clearance it spans x = 24 to 36 and y = 14 to 31. */
const YARD = { bounds: { extents: [0, 60, 0, 40, 0, 10] }, blocks: [{ extents: [25, 35, 15, 30, 0, 10] }] };
const PLACE = { latitude: 47, longitude: 8, altitude: 400 };
const SOUTH_WAY = 12 + 2 * Math.hypot(19, 6), NORTH_WAY = 12 + 2 * Math.hypot(19, 11);

test("outdoors", async (t) => {
  await using viewer = await viewGraph(await buildGraph(YARD, { resolution: 1, clearance: 1, georeference: PLACE }));
  await using browser = await launchBrowser();
  const page = await openPage(browser, viewer.url),
    press = (name) => page.getByRole("button", { name, exact: true }).click();
  const openTab = (name) => page.getByRole("tab", { name }).click().then(() => settle(page));
  const step = (name, body) => t.step(name, async () => (await body(), assert.deepEqual(page.faults.splice(0), [])));
  /** Chromium logs every refusal as an error. */
  const expectRefusal = (status) => assert.match(page.faults.shift(), new RegExp(`status of ${status}`));

  await step("the page opens with a path on the map, and then nothing is drawn until something changes", async () => {
    const { obstacle, ...others } = await countPixels(page);
    assert.ok(obstacle > 2000, `${obstacle} pixels`);
    assert.ok(others.flyable > 50_000 && others.path > 300, JSON.stringify(others));
    assert.deepEqual([others.keepOut, others.clearance], [0, 0]);
    assert.match(await page.textContent("#annotations"), /x \(m\).*y \(m\)/);
    const frames = await page.evaluate("framesDrawn.length");
    await page.mouse.move(...await centreOf(page, "#scene"));
    await page.waitForResponse("**/v1/scans");
    await settle(page);
    assert.equal(await page.evaluate("framesDrawn.length"), frames);
  });

  await step("a typed query gives what a pilot checks", async () => {
    await openTab("Methods");
    await page.getByLabel("Budget (ms)").fill("30000");
    await openTab("Path");
    await typeEnds(page, "5, 20, 5", "55 20 5");
    await planned(page, () => page.keyboard.press("Enter"));
    assertNear(await figure(page, "length"), SOUTH_WAY);
    assertNear(await figure(page, "least"), 1);
    assert.equal(await page.textContent("#heights"), "5.0 to 5.0 m");
    // At 8 m/s, with a second lost to starting and one to stopping.
    assertNear(await figure(page, "time"), SOUTH_WAY / 8 + 2.2, 0.3);
    assert.match(await page.innerText("#waypoints"), /^Start\s+5.00\s+20.00\s+5.00\s+2\s+24.00\s+14.00.*Goal\s+55.00/s);
    assert.equal(await page.locator("#profile .line").count(), 1);
  });

  await step("the trajectory has the panel's limits, is coloured by speed, and plays", async () => {
    await openTab("Trajectory");
    await page.getByLabel("Speed (m/s)").fill("4");
    await Promise.all([page.waitForResponse("**/v1/trajectory"), page.keyboard.press("Tab")]);
    await page.waitForSelector("#speeds text:text('limit 4')");
    assertNear(await figure(page, "time"), SOUTH_WAY / 4 + 1.1, 0.3);
    const { fast, path } = await countPixels(page);
    assert.ok(fast > 300 && path < 30, `${fast} and ${path} pixels`);
    assert.equal(await page.locator("#accelerations .line").count(), 1);
    await page.$eval("#clock", (clock) => (clock.value = clock.max - 1.5, clock.dispatchEvent(new Event("input"))));
    assert.match(await page.textContent("#state"), / 4\.0 m\/s /);
    await press("Play");
    await page.waitForSelector("#state:has-text(' 0.0 m/s ')");
    await page.waitForSelector("#play:text('Play')");
    const [vehicle, goal] = [await centreOf(page, "#vehicle-marker"), await centreOf(page, "#goal-marker circle")];
    for (const axis of [0, 1]) assertNear(vehicle[axis], goal[axis], 0.5);
  });

  await step("every method is compared, and any can be chosen", async () => {
    await openTab("Methods");
    await planned(page, () => press("Compare methods"), 5);
    const rows = await page.$$eval(
      "#runs tr",
      (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)),
    );
    assert.deepEqual(rows.map(([method]) => method), [
      "ksp-socp",
      "ksp-socp-classic",
      "astar-socp",
      "misocp",
      "theta-star",
    ]);
    for (const [, length] of rows) assert.ok(Number(length) > SOUTH_WAY - 0.01, length);
    assert.equal(await page.locator("#chart .steps").count(), 5);
    await page.getByRole("radio", { name: "theta-star" }).check();
    await settle(page);
    assert.equal(await figure(page, "length"), Number(rows[4][1]));
  });

  await step("a keep-out across the way is drawn, and the path goes round the other side", async () => {
    await page.getByLabel("Centre", { exact: true }).fill("30, 7");
    await page.getByLabel("Radius (m)").fill("9");
    await planned(page, () => press("Add keep-out"));
    await page.waitForSelector("#keep-outs li");
    assertNear(await figure(page, "length"), NORTH_WAY);
    assert.match(await page.textContent("#status"), /^Replanned/);
    assert.ok((await countPixels(page)).keepOut > 2000);
    const choose = (method) => page.getByLabel("Method", { exact: true }).selectOption(method);
    assert.match(await problemAfter(page, () => choose("misocp")), /^The method misocp .*cannot avoid keep-outs/);
    expectRefusal(400);
    await settle(page);
    assert.equal((await page.textContent("body")).match(/cannot avoid/g).length, 1, "an error is shown once");
    await planned(page, () => choose("ksp-socp"));
    await openTab("Path");
  });

  await step("the mission is that of the new path", async () => {
    const { name, text } = await download(page), { items } = JSON.parse(text).mission;
    assert.match(name, /\.plan$/);
    assertNear(items.at(-1).params[6], 405, 0.05);
    // A degree of latitude is 111,171 m there.
    assertNear(Math.max(...items.map(({ params }) => 111_171 * (params[4] - PLACE.latitude))), 31, 0.3);
    await page.getByLabel("Format").selectOption("waypoints");
    await page.getByLabel("Autopilot").selectOption("ardupilot");
    await page.getByLabel("Altitude above").selectOption("home");
    assert.match(await problemAfter(page, () => press("Download")), /^The home, where the vehicle is armed, is empty/);
    await page.getByLabel("Home", { exact: true }).fill("4, 20, 1");
    await page.getByLabel("Take off").check();
    const [heading, ...rows] = (await download(page)).text.trim().split(/\r?\n/).map((row) => row.split("\t"));
    assert.deepEqual([heading[0], rows[1][3]], ["QGC WPL 110", "22"]);
    assertNear(Number(rows.at(-1)[10]), 4, 0.05);

    await page.getByLabel("Land").check();
    assert.equal((await download(page)).text.trim().split(/\r?\n/).at(-1).split("\t")[3], "21");
    await page.waitForSelector("#warnings li:has-text('WPNAV_RADIUS')");
  });

  await step("the home and the take-off, which the mission flies too, are drawn", async () => {
    await page.getByLabel("Home", { exact: true }).fill("5, 2, 1");
    await press("Top");
    await settle(page);
    assert.equal(await page.locator("#warnings li").count(), 0, "they were about another mission");
    const [x, home] = await centreOf(page, "#home-marker circle"),
      [, start] = await centreOf(page, "#start-marker circle");
    const isDrawn = async () => (await coloursAt(page, [[x, (home + start) / 2]]))[0].every((value) => value < 110);
    assert.ok(await isDrawn());
    await page.getByLabel("Take off").uncheck();
    assert.ok(!await isDrawn());
  });

  await step("a mission whose path changes while it is being written is not saved", async () => {
    const edit = (route) => page.getByLabel("Goal", { exact: true }).fill("55, 20, 5").then(() => route.continue());
    await page.route("**/v1/mission", edit, { times: 1 });
    assert.match(await problemAfter(page, () => press("Download")), /changed before its file was ready/);
    await planned(page, () => press("Plan"));
  });

  await step("removing the keep-out brings the first path back", async () => {
    await planned(page, () => press("Remove keep-out-1"));
    await page.waitForSelector("#keep-outs li", { state: "detached" });
    assertNear(await figure(page, "length"), SOUTH_WAY);
    assert.equal((await countPixels(page)).keepOut, 0);
  });

  await step("from above, the scale is true, and plain clicks place the start and the goal at a height", async () => {
    await press("Top");
    await settle(page);
    const [[x0, y0], [x1]] = [
      await centreOf(page, "#start-marker circle"),
      await centreOf(page, "#goal-marker circle"),
    ];
    const perMetre = (x1 - x0) / 50, bar = await page.$eval("#scale-bar", (bar) => bar.getBBox().width);
    assertNear(bar / perMetre, await figure(page, "scale"), 0.05);
    const click = (x, y) => planned(page, () => page.mouse.click(x0 + (x - 5) * perMetre, y0 - (y - 20) * perMetre));
    await page.getByLabel("Click height").fill("3");
    await click(5.5, 20.5);
    await page.getByLabel("Lowest z").fill("4");
    assert.match(await problemAfter(page, () => click(15.5, 35.5)), /^The start .*lowest z/i);
    page.faults.shift();
    assert.deepEqual([await page.inputValue("#start"), await page.inputValue("#goal")], [
      "5.5, 20.5, 3",
      "15.5, 35.5, 4",
    ]);
    await page.getByLabel("Lowest z").fill("");
    await planned(page, () => press("Plan"));
    const straight = await figure(page, "length");
    await page.getByLabel("Radius (m)").fill("2");
    await press("Drop on the map");
    await click(10.5, 28);
    assert.ok(await figure(page, "length") > straight + 0.5);
  });

  await step("from the side the map is cut along the path, which has free space behind it", async () => {
    await press("Side");
    const { flyable, obstacle } = await countPixels(page);
    assert.ok(flyable > 20_000 && obstacle < 500, `${flyable} and ${obstacle} pixels`);
    assert.ok(await page.isVisible("#section-note"));
    await press("Top");
  });

  await step("the keyboard moves the view, and picks its middle", async () => {
    await page.focus("#scene");
    for (const key of ["+", "ArrowLeft", "Shift+ArrowLeft"]) {
      const before = await centreOf(page, "#start-marker circle");
      await page.keyboard.press(key);
      await settle(page);
      assert.notDeepEqual(await centreOf(page, "#start-marker circle"), before, key);
    }
    await press("Top");
    await page.getByRole("button", { name: "Pick the goal on the map" }).press("Enter");
    for (let i = 0; i < 4; i++) await page.keyboard.press("ArrowUp");
    await planned(page, () => page.keyboard.press("Enter"));
    const [x, y] = (await page.inputValue("#goal")).split(",").map(Number);
    assert.ok(Math.abs(x - 30) < 1 && y > 31, `${x}, ${y}`);
  });

  await step("a path that another client's obstacle has cut is withdrawn", async () => {
    const body = JSON.stringify({ box: { min: [0, 24, 0], max: [24, 25, 10] } });
    const addWall = () =>
      fetch(`${viewer.url}/v1/obstacles/wall`, { method: "PUT", body }).then((reply) => reply.text());
    assert.match(await problemAfter(page, addWall), /no longer safe/);
    await page.waitForSelector("text=wall: a box");
    await page.waitForSelector("#download:disabled");
    await planned(page, () => press("Plan again"));
  });

  await step("a download checks its path once more", async () => {
    await setHidden(page, true);
    await page.route("**/v1/validate", (route) => route.fulfill({ json: { valid: false } }), { times: 1 });
    assert.match(await problemAfter(page, () => press("Download")), /no longer safe/);
    await setHidden(page, false);
    await planned(page, () => press("Plan again"));
  });

  await step("errors are plain text, and a blocked end can be moved to free space", async () => {
    await typeEnds(page, "<b>5</b>", "55, 20, 5");
    assert.equal(
      await problemAfter(page, () => press("Plan")),
      'The start is "<b>5</b>". Give three numbers, such as 10, -2.5, 3.',
    );
    assert.ok(await page.isDisabled("#download"));
    await typeEnds(page, "34, 20, 5", "55, 20, 5");
    assert.match(await problemAfter(page, () => press("Plan")), /^The start \(34, 20, 5\) is inside an obstacle\./);
    expectRefusal(422);
    await planned(page, () => press("Move the start there"));
    assert.deepEqual([await figure(page, "length"), await page.isVisible("#problem")], [19, false]);
  });

  await step("a keep-out that would block nothing is refused, and one that closes the way says so", async () => {
    const add = async (...values) => {
      for (const [i, id] of ["#centre", "#radius", "#top"].entries()) await page.fill(id, values[i]);
      return await problemAfter(page, () => press("Add keep-out"));
    };
    assert.match(await add("70, 20", "5", ""), /outside the map\. Give an x from 0 to 60, and a y from 0 to 40\.$/);
    assert.match(await add("45, 20", "5", "-1"), /not above the map's floor\. Give a z from 0 to 10/);
    assert.match(await add("45, 20", "0", ""), /^The radius must be/);
    expectRefusal(400);
    await typeEnds(page, "2, 2, 5", "58, 2, 5");
    await planned(page, () => press("Plan"));
    const closed = await add("30, 20", "22", "50");
    assert.match(closed, /^No path exists.*remove a keep-out/);
    assert.doesNotMatch(closed, /allowPartial/);
    expectRefusal(422);
    await page.waitForSelector("text=22 m at 30, 20, up to z = 50");
    assert.ok(await page.isDisabled("#download"));
  });

  await step("every control has a label, and a narrow window needs no sideways scrolling", async () => {
    const unnamed = await page.$$eval(
      "input, select",
      (all) => all.filter((it) => !it.labels[0]?.textContent.trim()).length,
    );
    assert.equal(unnamed, 0);
    await page.setViewportSize({ width: 360, height: 700 });
    await settle(page);
    assert.equal(await page.evaluate("document.documentElement.scrollWidth"), 360);
    assert.equal(await page.$eval("#scene", (scene) => scene.width), 360);
  });

  await t.step("Ctrl+C ends the viewer quietly, and the page says that it has gone", async () => {
    const { code, stderr } = await viewer.stop("SIGINT");
    assert.deepEqual([code, stderr.trim().split("\n").length], [0, 1], stderr);
    assert.match(await problemAfter(page, () => press("Plan")), /does not answer/);
  });

  await t.step(
    "the page does not plan on the next viewer's map, and reloaded says that it has no free space",
    async () => {
      await using next = await viewGraph(graphOf(makeWorld([60, 40, 10], () => true)), {
        address: new URL(viewer.url).host,
      });
      assert.match(await problemAfter(page, () => press("Plan")), /started again.*Reload the page\.$/);
      assert.match(await problemAfter(page, () => page.goto(next.url)), /no free space/);
    },
  );
});

/** A room of 6 by 4 m in UTM coordinates, with a ceiling, a partition, and an unknown east end. */
function scannedRoom() {
  const frame = { origin: [691_234.5, 5_334_567.5, 512], resolution: 0.1 };
  const world = worldOfBoxes([60, 40, 25], [[0, 0, 24, 60, 40, 25], [20, 0, 0, 22, 28, 24]], frame);
  const unknown = voxelMapOf(worldOfBoxes(world.size, [[45, 0, 0, 60, 40, 24]])).occupied;
  return decompose({ ...voxelMapOf(world), unknown }, { clearance: 0.2 });
}

test("indoors, far from the origin", async (t) => {
  await using viewer = await viewGraph(scannedRoom());

  await t.step("the ceiling is off at first sight, and each layer shows in its colour", async () => {
    await using browser = await launchBrowser();
    const page = await openPage(browser, viewer.url);
    assert.match(await page.textContent("#slice-note"), /cut away above z = 51[23]\.\d m/);
    await page.click("#view-top");
    await typeEnds(page, "691234.5, 5334567.5, 513", "691240.5, 5334571.5, 513");
    await settle(page);
    const [x0, y0] = await centreOf(page, "#start-marker circle"),
      [x1, y1] = await centreOf(page, "#goal-marker circle");
    const [room, byWall, unseen] = await coloursAt(
      page,
      [1, 1.9, 5.3].map((x) => [x0 + x / 6 * (x1 - x0), (y0 + y1) / 2]),
    );
    assert.ok(HUES.flyable(room) && !HUES.flyable(byWall) && HUES.unknown(unseen), `${room}; ${byWall}; ${unseen}`);
    await page.click("#view-oblique");
    const open = await countPixels(page);
    for (const [label, hue] of [["Unknown space", "unknown"], ["Clearance", "clearance"], ["Free cells", "cells"]]) {
      await page.getByLabel(label).check();
      const shown = await countPixels(page);
      assert.ok(shown[hue] > open[hue] + 2000, `${hue}: ${open[hue]}, then ${shown[hue]} pixels`);
      await page.getByLabel(label).uncheck();
    }
    await page.getByLabel("Down to").press("End");
    assert.equal(await page.textContent("#slice-note"), "The map is cut away below z = 514.4 m.");
    const ceiling = await countPixels(page);
    assert.equal(ceiling.flyable, 0, "nothing is free in the ceiling");
    await page.evaluate(
      `globalThis.fault = scene.getContext("webgl2").getExtension("WEBGL_lose_context"), fault.loseContext()`,
    );
    await page.waitForSelector("text=stopped drawing");
    await page.evaluate("fault.restoreContext()");
    await page.waitForSelector("#notice", { state: "hidden" });
    assert.deepEqual(await countPixels(page), ceiling);
    assert.deepEqual(page.faults, []);
  });

  await t.step("without WebGL the page says so, and still plans and gives a CSV file", async () => {
    await using browser = await launchBrowser(["--disable-3d-apis"]);
    const page = await openPage(browser, viewer.url);
    assert.match(await page.innerText("#notice"), /no WebGL/);
    assert.ok(await page.isVisible("#no-georeference"));
    await planned(page, () => page.click("#plan"));
    const { name, text } = await download(page);
    assert.match(name, /\.csv$/);
    assert.match(text, /69123\d\.\d/);
    assert.deepEqual(page.faults, []);
  });
});

test("seen from above, a slice has each voxel where the map has it", async () => {
  const random = new Random(2), world = makeWorld([48, 36, 4], () => random.next() < 0.3);
  await using viewer = await viewGraph(graphOf(world));
  await using browser = await launchBrowser();
  const page = await openPage(browser, viewer.url, { width: 1400, height: 900 });
  await page.getByLabel("Down to").fill("2");
  await page.getByLabel("Up to").fill("3");
  await typeEnds(page, "0, 0, 3", "48, 36, 3");
  await page.click("#view-top");
  await settle(page);
  const [x0, y0] = await centreOf(page, "#start-marker circle"), [x1, y1] = await centreOf(page, "#goal-marker circle");
  const perMetre = (x1 - x0) / 48;
  assert.ok(perMetre > 5, "x runs to the right");
  assertNear((y0 - y1) / 36, perMetre);
  const voxels = Array.from({ length: 48 * 36 }, (_, i) => [i % 48, Math.floor(i / 48), 2]);
  const colours = await coloursAt(page, voxels.map(([x, y]) => [x0 + (x + 0.5) * perMetre, y0 - (y + 0.5) * perMetre]));
  assert.deepEqual(voxels.filter((voxel, i) => colours[i][0] < 128 !== !!world.occupied[indexOf(world, voxel)]), []);
});

test("100,000 cells take a handful of draw calls, and where those are slow a drag draws few of them", async () => {
  const random = new Random(1), graph = graphOf(makeWorld([94, 94, 20], () => random.next() < 0.2));
  const cells = graph.freeCells.length / 6;
  assert.ok(cells >= 100_000, `${cells} cells`);
  await using viewer = await viewGraph(graph);
  await using browser = await launchBrowser();
  const page = await openPage(browser, viewer.url, { width: 840, height: 600 });
  await page.getByLabel("Obstacles").uncheck();
  await page.getByLabel("Free cells").check();
  assert.ok((await countPixels(page)).cells > 3000);
  const draws = await page.evaluate("framesDrawn.at(-1)");
  // Three faces of two triangles to a cell.
  assert.ok(Math.max(...draws) >= 18 * cells && draws.length <= 14, `${draws}`);

  // A clock that makes any frame slow.
  await page.evaluate("{ const now = performance.now.bind(performance); performance.now = () => 1000 * now(); }");
  await countPixels(page);
  const [x, y] = await centreOf(page, "#scene"), drawn = () => page.evaluate("Math.max(...framesDrawn.at(-1)) / 18");
  await page.mouse.move(x, y);
  await page.mouse.down();
  for (let step = 1; !await page.isVisible("#draft-note"); step++) {
    assert.ok(step < 20, "no draft");
    await page.mouse.move(x + step, y);
  }
  await page.waitForTimeout(600);
  assert.ok(await drawn() < cells / 10, "while the button is down");
  await page.mouse.up();
  await settle(page);
  assert.ok(await drawn() >= cells && !await page.isVisible("#draft-note"));
  assert.deepEqual(page.faults, []);
});

test("a path is shown as it improves, and can be stopped and kept", async () => {
  await using viewer = await viewGraph(await buildGraph(generateCity(), { clearance: 1 }));
  await using browser = await launchBrowser();
  const page = await openPage(browser, viewer.url, { width: 840, height: 600 });
  assert.match(await page.textContent("#slice-note"), /cut away above z = \d\d m/, "the towers would hide the path");
  // It would try every sequence of cells, so it is still running however slow the page is.
  await page.getByRole("tab", { name: "Methods" }).click();
  await page.getByLabel("Budget (ms)").fill("300000");
  await page.getByLabel("Method", { exact: true }).selectOption("ksp-socp-classic");
  await page.waitForSelector('#results[aria-busy="true"] .steps[d*="V"]', { state: "attached" });
  assert.ok(await figure(page, "length") > 0 && await page.isDisabled("#download"));
  await page.click("#stop");
  await page.waitForSelector("text=Stopped early");
  assert.ok(await page.isEnabled("#download"));
  assert.deepEqual(page.faults, []);
});
