import { COLOURS } from "../colours.ts";
import { SHADE_COLOURS } from "../section.ts";

const SWATCHES = {
  ...COLOURS,
  obstacles: COLOURS.obstacle,
  zones: COLOURS.keepOut,
  aboveLimit: SHADE_COLOURS.aboveLimit,
};

export const STYLE = `
:root { color: ${COLOURS.ink}; background: #fff; accent-color: ${COLOURS.path}; color-scheme: light;
  font: 13px/1.35 system-ui, "Segoe UI", Roboto, "Liberation Sans", sans-serif; font-variant-numeric: tabular-nums;
  --line: 1px solid ${COLOURS.grid}; --faint: ${COLOURS.faintInk} }
* { box-sizing: border-box; margin: 0 }
[hidden] { display: none !important }
:focus-visible { outline: 2px solid ${COLOURS.path}; outline-offset: 1px }
body { height: 100vh; display: grid;
  grid: "head head" auto "controls map" minmax(240px, 1fr) "controls results" auto / 320px minmax(0, 1fr) }

header { grid-area: head; display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 18px; padding: 6px 14px;
  background: ${COLOURS.ink}; color: #c3ccd8 }
h1 { font-size: 15px; color: #fff; overflow-wrap: anywhere }
#service { padding: 0 7px; color: #fff; background: ${COLOURS.start}; border-radius: 4px; overflow-wrap: anywhere }
body:has(#service) .edits, body:has(#service) #keep-out:has(ul:empty) { display: none }
h2 { font-size: 11px; letter-spacing: .07em; text-transform: uppercase; color: var(--faint) }

#controls { grid-area: controls; overflow-y: auto; border-right: var(--line) }
#controls > * { display: grid; grid-template-columns: minmax(0, 1fr); gap: 6px; padding: 9px 12px 10px;
  border-bottom: var(--line) }
.row { display: flex; align-items: center; gap: 6px }
.row:has(.field) { align-items: end }
.row > input, .field { flex: 1; min-width: 0 }
#download { margin-left: auto }
#mission .layer { margin-right: 6px }
.field label { white-space: nowrap }
.field:has(#centre) { flex-grow: 1.7 }
.field:has(#pick-height, #margin) { flex-grow: 1.15 }
.field > * { display: block; width: 100% }
.field label, .hint, small, dt, th { font-size: 12px; font-weight: normal; color: var(--faint) }
code { white-space: nowrap }
.lead { flex: 0 0 54px; white-space: nowrap }
.value { flex: 0 0 66px; text-align: right; white-space: nowrap }
button, select, input:not([type=range], [type=checkbox], [type=radio]) { height: 28px; padding: 0 7px; font: inherit;
  color: inherit; background: #fff; border: 1px solid #aab4c0; border-radius: 4px }
button { padding: 0 10px; background: #f3f5f8; white-space: nowrap; cursor: pointer }
button:enabled:hover { border-color: ${COLOURS.ink} }
button.primary, button[aria-pressed=true] { color: #fff; background: ${COLOURS.path}; border-color: ${COLOURS.path} }
button.primary { flex: 1; font-weight: 600 }
button:disabled, .field > :disabled, .layer:has(:disabled) { opacity: .5; cursor: default }
.layer { display: flex; align-items: center; gap: 7px }
.layer small { margin-left: auto }
.swatch, .dot { display: inline-block; flex: none; width: 12px; height: 12px; border-radius: 2px }
.dot { width: 9px; height: 9px; margin-right: 6px; border-radius: 50% }
${Object.entries(SWATCHES).map(([name, colour]) => `i.${name} { background: ${colour} }`).join("\n")}
.swatch.crossed { border: 1px solid ${COLOURS.path}; background: ${COLOURS.path}22 }
.swatch.limit { height: 2px }
ul { display: grid; gap: 4px; padding: 0; list-style: none }
ul:empty { display: none }
#keep-outs li { display: flex; align-items: center; justify-content: space-between; gap: 6px; padding-left: 7px;
  border-left: 3px solid ${COLOURS.keepOut}; font-size: 12px; overflow-wrap: anywhere }
#keep-outs button { height: 24px }
#warnings li, #slice-note, #section-note, #draft-note, #live-note { padding: 4px 8px; font-size: 12px; background: #fff5dd; border: 1px solid #e2bd62;
  border-radius: 4px }

#viewport { grid-area: map; position: relative; overflow: hidden; background: #f4f6f9 }
#viewport > * { position: absolute }
#scene, #annotations { inset: 0; width: 100%; height: 100% }
#scene { cursor: crosshair; outline-offset: -2px }
#viewport:has(#scene:focus-visible)::after { content: "+"; position: absolute; top: 50%; left: 50%;
  translate: -50% -50%; font-size: 28px; line-height: 1; pointer-events: none }
#annotations, #notes, #legend, #pointer { pointer-events: none }
#annotations text { font-size: 11px; text-anchor: middle; dominant-baseline: central; fill: var(--faint);
  stroke: #f4f6f9; stroke-width: 3px; stroke-linejoin: round; paint-order: stroke }
#annotations .name { font-weight: 700; fill: ${COLOURS.ink} }
#annotations .letter { font-weight: 700; fill: #fff; stroke: none }
#annotations .zone-name { font-size: 12px; font-weight: 700; fill: ${COLOURS.keepOut} }
#legend { right: 4px; bottom: 2px; display: flex; flex-wrap: wrap; justify-content: end; gap: 0 12px; padding: 2px 6px;
  max-width: calc(100% - 230px); font-size: 12px; background: #f4f6f9d0; border-radius: 4px }
#legend li { display: flex; align-items: center; gap: 6px }
.section :is(#slice-note, #key-limit, #key-cutOff), #viewport:not(.section) :is(#section-note, #key-clearance, #key-aboveLimit),
#key-limit[hidden] + li { display: none }
#key-clearance i { background: ${SHADE_COLOURS.clearance} }
#key-unknown i { background: ${SHADE_COLOURS.unknown} }
#views { top: 10px; right: 10px; display: flex; gap: 4px }
#views button { background: #fff }
#notes { top: 10px; left: 10px; display: flex; flex-wrap: wrap; align-items: start; gap: 4px; max-width: calc(100% - 250px) }
#pick-note { padding: 4px 8px; color: #fff; background: ${COLOURS.path}; border-radius: 4px }
#pointer { right: 8px; top: 42px; max-width: 130px; text-align: right; padding: 0 4px; font-size: 12px; color: var(--faint) }
#notice { inset: 0; display: grid; place-content: center; padding: 15%; font-size: 15px; text-align: center;
  background: #f4f6f9 }
#problem { inset: auto 10px 56px; max-width: 760px; margin: auto; display: flex; flex-wrap: wrap; align-items: center;
  justify-content: end; gap: 8px; padding: 9px 12px; background: #fff4f2; border: 1px solid ${COLOURS.keepOut};
  border-radius: 4px }
#problem p { flex: 1 1 320px; overflow-wrap: anywhere }

#results { grid-area: results; display: grid; grid: auto-flow 150px / 280px auto minmax(0, 1fr); gap: 8px 14px; padding: 10px 14px;
  border-top: var(--line) }
#status { margin-top: 8px; font-size: 12px; color: var(--faint) }
dl { display: grid; grid-template-columns: 2fr 3fr; gap: 8px 10px }
dt { white-space: nowrap }
dd { font-size: 19px; font-weight: 600; white-space: nowrap }
[role=tablist] { display: flex; flex-direction: column; gap: 4px; padding-left: 14px; border-left: var(--line) }
[role=tab][aria-selected=true] { color: #fff; background: ${COLOURS.ink}; border-color: ${COLOURS.ink} }
[role=tabpanel] { display: grid; gap: 2px 14px; grid: minmax(0, 1fr) / minmax(0, 1fr) auto }
[role=tabpanel] > svg { width: 100%; height: 100%; font-size: 11px; fill: var(--faint) }
#trajectory-pane { grid: minmax(0, 1fr) auto / repeat(2, minmax(0, 1fr)) }
#trajectory-pane .row { grid-column: 1 / -1 }
#play { width: 62px }
#state { flex: 0 1 310px; overflow: hidden; text-align: right; white-space: nowrap }
#results:has(#methods-pane:not([hidden])) { grid-auto-rows: 190px }
#methods-pane { grid: auto minmax(0, 1fr) / minmax(0, 1fr) auto; row-gap: 8px }
#methods-pane .settings { grid-column: 1 / -1; display: flex; flex-wrap: wrap; gap: 6px 14px }
.settings .field { flex: none; display: flex; align-items: center; gap: 6px }
.settings .field > * { width: auto; max-width: 140px }
#budget { width: 84px }
.table { overflow: auto; max-width: 38vw }
thead { position: sticky; top: 0; background: #fff }
table { width: 100%; border-collapse: collapse; font-size: 12px }
th, td { padding: 3px 0 3px 10px; text-align: right; white-space: nowrap; border-bottom: var(--line) }
tr > :first-child { padding-left: 0; text-align: left }
td label { display: flex; align-items: center; gap: 6px }
td[colspan] { text-align: left; white-space: normal; color: var(--faint) }

@media (max-width: 1200px) {
  #results { grid: auto / auto minmax(0, 1fr); grid-auto-rows: 140px }
  .table { max-width: 46vw }
  #summary { grid-column: 1 / -1 }
  dl { grid-template-columns: repeat(auto-fit, minmax(140px, 1fr)) }
  #status { margin-top: 2px }
  [role=tablist] { padding: 0; border: 0 }
}
@media (max-width: 820px) {
  body { height: auto; grid: "head" "map" max(56vh, 280px) "controls" "results" / minmax(0, 1fr) }
  #viewport { border-bottom: var(--line) }
  #controls { border: 0 }
  #results, #results:has(#methods-pane:not([hidden])) { grid: auto / minmax(0, 1fr); border: 0 }
  [role=tablist] { flex-direction: row }
  #results [role=tabpanel] { grid: none / minmax(0, 1fr); gap: 10px }
  [role=tabpanel] > svg { height: 140px }
  .table { max-width: none; max-height: 40vh }
  th, td { padding-left: 4px; white-space: normal }
  #notes { top: 44px; max-width: calc(100% - 20px) }
  #pointer { display: none }
}
`;
