// Zones, the height limit, and a running service's scans.
import assert from "node:assert/strict";
import { buildGraph } from "../../../mod.ts";
import { FROM_BUNDLE, startService } from "../../../tasks/program.ts";
import {
  countPixels,
  figure,
  launchBrowser,
  openPage,
  planned,
  problemAfter,
  setHidden,
  test,
  typeEnds,
  viewGraph,
} from "./browser.ts";

test("a zone is drawn with its name as text, and the height limit in the profile and from the side", async () => {
  const field = { bounds: { extents: [0, 60, 0, 40, 0, 30] }, blocks: [{ extents: [0, 60, 0, 40, 0, 1] }] };
  const folder = await Deno.makeTempDir({ prefix: "cellpath-test-" }), name = "<img src=x> & fair";
  const geometry = { type: "Point", coordinates: [8.0004, 47.00018], extent: { subType: "Circle", radius: 8 } };
  const zone = { type: "Feature", properties: { identifier: "FAIR", name, type: "PROHIBITED" }, geometry };
  await Deno.writeTextFile(`${folder}/zones.json`, JSON.stringify(zone));
  const graph = await buildGraph(field, {
    resolution: 1,
    clearance: 1,
    maxHeight: 12,
    georeference: { latitude: 47, longitude: 8, altitude: 400 },
    zones: [`${folder}/zones.json`],
  }).finally(() => Deno.remove(folder, { recursive: true }));
  await using viewer = await viewGraph(graph);
  await using browser = await launchBrowser();
  const page = await openPage(browser, viewer.url);
  assert.equal(await page.textContent(".zone-name"), name);
  assert.match(await page.textContent("#profile"), /above the ground.*limit 12/);
  assert.match(await page.innerText("#legend"), /Zone or keep-out\s+Height limit/);
  const shown = await countPixels(page);
  await page.getByLabel("No-fly zones").uncheck();
  assert.ok(shown.keepOut > (await countPixels(page)).keepOut + 2000);
  await page.click("#view-side");
  await page.waitForSelector("#key-aboveLimit");
  assert.deepEqual(page.faults, []);

  await typeEnds(page, "30, 20, 5", "55, 20, 5");
  assert.ok((await problemAfter(page, () => page.click("#plan"))).includes(name));
});

test("a running service's scans appear by themselves, and a path that they block is withdrawn", async () => {
  const service = await startService(
    FROM_BUNDLE,
    "--empty",
    "0,0,0,20,12,4",
    "--resolution",
    "0.25",
    "--clearance",
    "0.5",
  );
  await using _ = { [Symbol.asyncDispose]: service.stop };
  await using viewer = await viewGraph(null, { flags: ["--service", service.url] });
  await using browser = await launchBrowser();
  const page = await openPage(browser, viewer.url);
  assert.equal(await page.textContent("#length"), "–", "it plans only when asked");
  assert.ok(!await page.getByRole("button", { name: "Add keep-out" }).isVisible());
  await typeEnds(page, "2, 6, 2", "18, 6, 2");
  await planned(page, () => page.click("#plan"));
  assert.deepEqual([await figure(page, "length"), await page.textContent("#least")], [16, "all clear"]);
  assert.equal((await countPixels(page)).sensed, 0);

  const wall = Array.from({ length: 40 * 39 }, (_, i) => [8.1, (i % 40 - 20) / 10, (Math.floor(i / 40) - 19) / 10]);
  const scan = {
    method: "POST",
    headers: { "content-type": "application/octet-stream" },
    body: Float32Array.from(wall.flat()),
  };
  const send = () => fetch(`${service.url}/v1/scans?sensor=2,6,2&range=20`, scan).then((reply) => reply.text());
  assert.match(await problemAfter(page, send), /no longer safe/);
  await page.waitForSelector("#key-sensed");
  assert.ok((await countPixels(page)).sensed > 300);
  await planned(page, () => page.click("#remedy"));
  assert.ok(await figure(page, "length") > 16.5);
  assert.deepEqual(page.faults, []);

  await service.stop();
  await page.waitForSelector("#live-note:has-text('may be out of date')");
  assert.equal((await viewer.stop("SIGINT")).code, 0);
});

test("a service that starts again, with other obstacles or another map, leaves no stale path or mission", async () => {
  const start = async (listen, latitude) => {
    const map = ["--empty", "0,0,0,20,12,4", "--resolution", "0.5", "--georeference", `${latitude},8,400`];
    return await startService(FROM_BUNDLE, ...map, "--clearance", "0.5", "--listen", listen);
  };
  let service = await start("127.0.0.1:0", 47);
  await using _ = { [Symbol.asyncDispose]: () => service.stop() };
  const restart = async (latitude) => {
    await service.stop();
    service = await start(new URL(service.url).host, latitude);
  };
  const putMast = (centre) =>
    fetch(`${service.url}/v1/obstacles/mast`, {
      method: "PUT",
      body: JSON.stringify({ cylinder: { centre, radius: 1 } }),
    })
      .then((reply) => reply.text());
  await putMast([10, 1]);
  await using viewer = await viewGraph(null, { flags: ["--service", service.url] });
  await using browser = await launchBrowser(["--disable-3d-apis"]);
  const page = await openPage(browser, viewer.url);
  await typeEnds(page, "2, 6, 2", "18, 6, 2");
  await planned(page, () => page.click("#plan"));

  // The new service's revision is the same as the path's.
  await restart(47);
  assert.match(await problemAfter(page, () => putMast([10, 6])), /no longer safe/);
  await planned(page, () => page.click("#remedy"));

  // Where only the trajectory is blocked, another is found, and the path stays without its old clearance.
  const blocksPieces = (route) => route.fulfill({ json: { valid: !route.request().postDataJSON().pieces } });
  await page.route("**/v1/validate", blocksPieces);
  await Promise.all([page.waitForRequest("**/v1/trajectory"), putMast([10, 1])]);
  await page.waitForSelector("#least:text-is('–')");
  await page.unroute("**/v1/validate");

  await setHidden(page, true);
  await restart(48);
  assert.match(await problemAfter(page, () => page.click("#download")), /another map/);
  await setHidden(page, false);
  await page.waitForSelector("#download:disabled");

  await page.reload();
  await page.waitForSelector("#facts:has-text('48.0000°')");
});
