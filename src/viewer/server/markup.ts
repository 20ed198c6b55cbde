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

const typed = (id: string, label: string, placeholder = ""): string => `
<div class="field"><label for="${id}">${label}</label><input id="${id}" placeholder="${placeholder}" ${TYPED}></div>`;

const check = (id: string, label: string, state = ""): string =>
  `<label class="layer"><input type="checkbox" id="${id}" ${state}>${label}</label>`;

const key = (id: string, label: string, state = ""): string =>
  `<li id="key-${id}" ${state}><i class="swatch ${id}"></i>${label}</li>`;

const figure = (id: string, label: string): string => `<div><dt>${label}</dt><dd id="${id}">–</dd></div>`;

const tab = (id: string, label: string): string =>
  `<button role="tab" id="tab-${id}" aria-controls="${id}-pane">${label}</button>`;

const heads = (...labels: string[]): string => `<thead><tr><th>${labels.join("</th><th>")}</th></tr></thead>`;

const MAP = `
<main id="viewport">
  <canvas id="scene" tabindex="0" role="application"
    aria-label="The map in 3D. Arrow keys pan, Shift and arrows turn, plus and minus zoom, Enter picks the centre."></canvas>
  <svg id="annotations" aria-hidden="true"></svg>
  <div id="views" role="group" aria-label="View">
    <button id="view-oblique">3D</button><button id="view-top">Top</button><button id="view-side">Side</button><button
      id="view-path" disabled>Fit path</button>
  </div>
  <div id="notes"><p id="pick-note" role="status" hidden></p><p id="slice-note" hidden></p><p id="section-note">The map
    is cut along the path.</p><p id="draft-note" hidden>Small boxes are left out while the view moves.</p><p
    id="live-note" role="status" hidden></p></div>
  <ul id="legend" aria-label="Legend">
    ${key("flyable", "Can fly here")}${key("cutOff", "Cut off from the start")}${key("obstacles", "Obstacle")}
    ${key("clearance", "Clearance")}${key("unknown", "Unknown, blocked")}${key("keepOut", "Zone or keep-out")}
    ${key("limit", "Height limit")}${key("aboveLimit", "Above the limit")}${key("sensed", "Sensed", "hidden")}
  </ul>
  <p id="pointer">Drag&nbsp;turns, right&#8209;drag&nbsp;pans, wheel&nbsp;zooms</p>
  <p id="notice" role="status">Loading the map…<noscript> The viewer needs JavaScript.</noscript></p>
  <div id="problem" hidden><p id="problem-text" role="alert"></p><button id="remedy" hidden></button><button
    id="dismiss">Dismiss</button></div>
</main>`;

const CONTROLS = `
<aside id="controls" inert>
  <form id="route" novalidate>
    ${end("start", "Start")}${end("goal", "Goal")}
    <div class="row">
      ${typed("pick-height", "Click height (m)")}${typed("min-z", "Lowest z", "none")}${
  typed("max-z", "Highest z", "none")
}
    </div>
    <div class="row">
      ${typed("margin", "Margin (m)", "none")}${typed("max-speed", "Speed (m/s)")}${
  typed("max-acceleration", "Accel. (m/s²)")
}
    </div>
    <div class="row">
      <button id="plan" class="primary">Plan</button><button type="button" id="stop" disabled>Stop</button>
    </div>
  </form>
  <form id="mission">
    <h2>Mission</h2>
    <div class="row">
      ${choice("format", "Format", { plan: "QGC .plan", waypoints: ".waypoints", geojson: "GeoJSON", csv: "CSV" })}
      ${choice("autopilot", "Autopilot", { px4: "PX4", ardupilot: "ArduPilot" })}
    </div>
    <div class="row">
      ${choice("altitude", "Altitude above", { sea: "Sea level", home: "Home" })}${typed("home", "Home", "x, y, z")}
    </div>
    <div class="row">
      ${check("takeoff", "Take off")}${check("land", "Land")}<button id="download" disabled>Download</button>
    </div>
    <p id="no-georeference" class="hint" hidden>This map has no place on Earth, so it gives CSV only. For the others,
      build it with <code>--georeference</code>.</p>
    <ul id="warnings" aria-live="polite"></ul>
  </form>
  <form id="keep-out" novalidate>
    <h2>Keep-outs</h2>
    <div class="row edits">
      ${typed("centre", "Centre", "x, y")}${typed("radius", "Radius (m)")}${typed("top", "Top z", "none")}
    </div>
    <div class="row edits">
      <button>Add keep-out</button>
      <button type="button" id="pick-keep-out" aria-pressed="false">Drop on the map</button>
    </div>
    <ul id="keep-outs"></ul>
  </form>
  <section>
    <h2>Map</h2>
    ${check("slice-follows", "Cut away what hides the path", "checked")}
    ${slider("slice-top", "Up to")}${slider("slice-bottom", "Down to")}
    ${layer("obstacles", "Obstacles")}${layer("zones", "No-fly zones")}${layer("limit", "Height limit")}
    ${layer("unknown", "Unknown space")}${layer("clearance", "Clearance")}
    ${layer("cells", "Free cells")}${layer("crossed", "Cells on the path")}
  </section>
</aside>`;

const RESULTS = `
<section id="results" aria-label="Results" inert>
  <div id="summary">
    <dl>
      ${figure("length", "Distance")}${figure("time", "Flight time")}
      ${figure("least", "Least clearance")}${figure("heights", "Height above ground")}
    </dl>
    <p id="status" role="status"></p>
  </div>
  <div role="tablist" aria-label="Details">
    ${tab("path", "Path")}${tab("trajectory", "Trajectory")}${tab("methods", "Methods")}
  </div>
  <div role="tabpanel" id="path-pane" aria-labelledby="tab-path">
    <svg id="profile" role="img" aria-label="Height above the ground along the path"></svg>
    <div class="table"><table aria-label="Waypoints">
      ${heads("Waypoint", "x", "y", "z", "Leg (m)")}<tbody id="waypoints"></tbody>
    </table></div>
  </div>
  <div role="tabpanel" id="trajectory-pane" aria-labelledby="tab-trajectory" hidden>
    <svg id="speeds" role="img" aria-label="Speed against time"></svg>
    <svg id="accelerations" role="img" aria-label="Acceleration against time"></svg>
    <div class="row">
      <button id="play">Play</button><label for="clock">Time</label><input type="range" id="clock" min="0" step="any"
        value="0"><span id="state"></span>
    </div>
  </div>
  <div role="tabpanel" id="methods-pane" aria-labelledby="tab-methods" hidden>
    <div class="settings">
      ${choice("method", "Method", Object.fromEntries(METHODS.map((method) => [method, method])))}
      <div class="field"><label for="budget">Budget (ms)</label><input id="budget" form="route" type="number"
        value="1000" min="1" max="${MAX_BUDGET_MS}" step="any"></div>
      <button id="compare">Compare methods</button>
    </div>
    <svg id="chart" role="img" aria-label="Length against time"></svg>
    <div class="table"><table aria-label="Methods">
      ${heads("Method", "Length (m)", "Gap", "First (ms)", "Total (ms)", "Stop")}<tbody id="runs"></tbody>
    </table></div>
  </div>
</section>`;

/** The page, before its script has filled it in. `attachedTo` is the address of a service that it only looks at. */
export function pageMarkup(graphName: string, attachedTo?: string): string {
  const name = escapeMarkup(graphName),
    service = attachedTo ? `<p id="service">Live: ${escapeMarkup(attachedTo)}</p>` : "";
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name} · cellpath</title>
<link rel="icon" href="icon.svg">
<link rel="stylesheet" href="viewer.css">
<script type="module" src="viewer.js"></script>
<body aria-busy="true">
<header><h1>${name}</h1>${service}<p id="facts"></p></header>
${MAP}
${CONTROLS}
${RESULTS}
`;
}
