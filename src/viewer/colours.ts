/** What each thing looks like, on the page and in the SVG alike. */
export const COLOURS = {
  ink: "#1c2530",
  faintInk: "#566272",
  grid: "#d3d9e0",
  obstacle: "#46566a",
  farObstacle: "#dde2e8",
  unknown: "#a894d1",
  clearance: "#f0b03f",
  flyable: "#b5e6b9",
  cutOff: "#efe9b4",
  cells: "#2fb5a0",
  limit: "#d9700a",
  sensed: "#8a4b16",
  keepOut: "#d92d20",
  path: "#0a5cff",
  start: "#0b8043",
  goal: "#b3127d",
  home: "#1c2530",
} as const;

/** From rest to the speed limit. */
export const SPEED_COLOURS = ["#16208a", "#b02a9b", "#ff8a00"] as const;

/** Red, green and blue, from 0 to 255. */
export function channelsOf(colour: string): [number, number, number] {
  const at = (digit: number): number => parseInt(colour.slice(digit, digit + 2), 16);
  return [at(1), at(3), at(5)];
}
