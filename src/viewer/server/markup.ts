import { MAX_BUDGET_MS, METHODS } from "../../planning/request/plan.ts";
import { COLOURS } from "../colours.ts";
import { escapeMarkup } from "../escape-markup.ts";

export const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16">
<path d="M6 7h6v8H6z" fill="${COLOURS.obstacle}"/>
<path d="M1 14 5 5l10-3" fill="none" stroke="${COLOURS.path}" stroke-width="2"/></svg>`;

const TYPED = 'autocomplete="off" spellcheck="false"';

const end = (id: string, label: string): string => `
<div class="row">
  <label for="${id}" class="lead"><i class="dot ${id}"></i>${label}</label>
  <input id="${id}" placeholder="x, y, z" ${TYPED}>
  <button type="button" id="pick-${id}" aria-pressed="false" aria-label="Pick the ${id} on the map">Pick</button>
</div>`;

const layer = (id: string, label: string): string => `
<label class="layer">
  <input type="checkbox" id="layer-${id}"><i class="swatch ${id}"></i>${label}<small id="about-${id}"></small>
</label>`;

const slider = (id: string, label: string): string => `
<div class="row">
  <label for="${id}" class="lead">${label}</label><input type="range" id="${id}"><span id="${id}-value" class="value"></span>
</div>`;

const choice = (id: string, label: string, options: Readonly<Record<string, string>>): string => `
<div class="field"><label for="${id}">${label}</label><select id="${id}">${
  Object.entries(options).map(([value, name]) => `<option value="${value}">${name}</option>`).join("")
}</select></div>`;

const figure = (id: string, label: string): string => `<div><dt>${label}</dt><dd id="${id}">–</dd></div>`;

/** The page, before its script has filled it in. */
export function pageMarkup(graphName: string): string {
  const name = escapeMarkup(graphName);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name} · cellpath</title>
<link rel="icon" href="icon.svg">
<link rel="stylesheet" href="viewer.css">
<script type="module" src="viewer.js"></script>
<body aria-busy="true">
<header><h1>${name}</h1><p id="facts"></p></header>

<main id="viewport">
  <canvas id="scene" tabindex="0" role="application"
    aria-label="The map in 3D. Arrow keys pan, Shift and arrows turn, plus and minus zoom, Enter picks the centre."></canvas>
  <svg id="annotations" aria-hidden="true"></svg>
  <div id="views" role="group" aria-label="View">
    <button id="view-oblique">3D</button><button id="view-top">Top</button><button id="view-side">Side</button><button
      id="view-path" disabled>Fit path</button>
  </div>
  <div id="notes"><p id="slice-note" hidden></p><p id="draft-note" hidden>Small boxes are left out while the view
    moves.</p><p id="pick-note" role="status" hidden></p></div>
  <p id="pointer">Drag turns · right-drag pans · wheel zooms</p>
  <p id="notice" role="status">Loading the map…<noscript> The viewer needs JavaScript.</noscript></p>
  <div id="problem" hidden><p id="problem-text" role="alert"></p><button id="remedy" hidden></button><button
    id="dismiss">Dismiss</button></div>
</main>

<aside id="controls" inert>
  <form id="route" novalidate>
    <h2>Path</h2>
    ${end("start", "Start")}${end("goal", "Goal")}
    <div class="row">
      ${choice("method", "Method", Object.fromEntries(METHODS.map((method) => [method, method])))}
      <div class="field short"><label for="budget">Budget (ms)</label><input id="budget" type="number" value="1000"
        min="1" max="${MAX_BUDGET_MS}" step="any"></div>
    </div>
    <div class="row">
      <button id="plan" class="primary">Plan</button>
      <button type="button" id="compare">Compare methods</button>
      <button type="button" id="stop" disabled>Stop</button>
    </div>
  </form>
  <section>
    <h2>Layers</h2>
    ${layer("obstacles", "Obstacles")}${layer("unknown", "Unknown space")}${layer("clearance", "Clearance")}
    ${layer("free", "Free cells")}${layer("crossed", "Cells on the path")}
    ${slider("slice-top", "Up to")}${slider("slice-bottom", "Down to")}
  </section>
  <form id="keep-out" novalidate>
    <h2>Keep-outs</h2>
    <div class="row">
      <div class="field"><label for="centre">Centre</label><input id="centre" placeholder="x, y" ${TYPED}></div>
      <div class="field short"><label for="radius">Radius (m)</label><input id="radius" ${TYPED}></div>
      <div class="field short"><label for="top">Top z (m)</label><input id="top" placeholder="none" ${TYPED}></div>
    </div>
    <div class="row">
      <button>Add keep-out</button>
      <button type="button" id="pick-keep-out" aria-pressed="false">Drop on the map</button>
    </div>
    <ul id="keep-outs"></ul>
  </form>
  <form id="mission">
    <h2>Mission</h2>
    <div class="row">
      ${choice("format", "Format", { plan: "QGC .plan", waypoints: ".waypoints", geojson: "GeoJSON", csv: "CSV" })}
      ${choice("autopilot", "Autopilot", { px4: "PX4", ardupilot: "ArduPilot" })}
    </div>
    <div class="row">
      ${choice("altitude", "Altitude above", { sea: "Sea level", home: "Home" })}
      <div class="field"><label for="home">Home</label><input id="home" placeholder="x, y, z" ${TYPED}></div>
    </div>
    <div class="row">
      <label class="layer"><input type="checkbox" id="takeoff">Take off from home</label>
      <button id="download" class="field" disabled>Download</button>
    </div>
    <p id="no-georeference" class="hint" hidden>This map has no place on Earth, so it gives CSV only. For the others,
      build it with <code>--georeference LAT,LON,ALT</code>.</p>
    <ul id="warnings" aria-live="polite"></ul>
  </form>
</aside>

<section id="results" aria-label="Results">
  <div>
    <p id="status" role="status">Pick or type a start and a goal, then press Plan.</p>
    <dl>
      ${figure("length", "Length")}${figure("bound", "Lower bound")}${figure("gap", "Gap")}
      ${figure("first", "First path")}${figure("turns", "Waypoints")}${figure("cells", "Cells crossed")}
    </dl>
  </div>
  <svg id="chart" role="img" aria-label="Length against time"></svg>
  <div id="table"><table>
    <thead><tr><th>Method</th><th>Length (m)</th><th>First (ms)</th><th>Total (ms)</th><th>Stop</th></tr></thead>
    <tbody id="runs"></tbody>
  </table></div>
</section>
`;
}
