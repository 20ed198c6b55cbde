/** What each thing looks like, on the page and in the SVG alike. */
export const COLOURS = {
  ink: "#1c2530",
  faintInk: "#566272",
  grid: "#d3d9e0",
  obstacle: "#46566a",
  farObstacle: "#dde2e8",
  unknown: "#a894d1",
  clearance: "#f0b03f",
  free: "#2fb5a0",
  keepOut: "#d92d20",
  path: "#0a5cff",
  start: "#0b8043",
  goal: "#b3127d",
  home: "#1c2530",
} as const;
