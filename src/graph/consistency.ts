import { boxCount, type Boxes, sharedFace, totalVolume } from "../geometry/boxes.ts";
import { finestResolution, toVoxels } from "../geometry/grid-frame.ts";
import { Clearance, MAX_CLEARANCE } from "../grid/clearance.ts";
import { fitsGrid, MAX_REACH } from "../grid/grid-size.ts";
import { layersUnderLimit, tileCounts } from "../grid/height-limit.ts";
import type { Point } from "../geometry/point.ts";
import { NearBoxRegion } from "../geometry/regions.ts";
import { Random } from "../support/random.ts";
import { release } from "../support/release.ts";
import { BoxIndex, TOUCHING } from "./box-index.ts";
import { type CellGraph, isLean, type LeanGraph, type PaperCells } from "./cell-graph.ts";
import { classifyFaces, contactArea, MIXED, shareVolume, totalFaceArea } from "./faces.ts";
import { landmarksLength } from "./landmarks.ts";
import { checkZoneList } from "./zone-list.ts";

/** A prime whose square is below 2^53, so that products stay exact. */
const PRIME = 67_108_859;

/**
 * The most work and the most pairs that linking the search cells may take, per cell and edge in the file, so that time
 * and memory stay in proportion to its size. The worst built graph known, a chequerboard, takes 23 and 3.
 */
const COMPARISONS_PER_ITEM = 512, PAIRS_PER_ITEM = 16;

/** What a lean file counts as in place of the paper's cells and edges: so many for each search cell, and so many more. */
const LEAN_ITEMS_PER_CELL = 16, LEAN_ITEMS = 2 ** 16;

/** How the search cells touch each other, or else the first fault as a phrase. */
export type Contacts = { readonly faces: number; readonly area: number; fault?: undefined } | { fault: string };

/**
 * The checks that a load of the whole graph can afford. Gives the first fault as a phrase. Each check may assume that
 * those before it passed.
 */
export function findInconsistency(graph: CellGraph): string | undefined {
  if (isLean(graph)) return checkEdges(graph) ?? checkLeanPart(graph, 0).fault;
  const { frame: { size }, freeCells, obstacleCells, searchCells, edges, visible } = graph;
  const fault = checkFields(graph) ?? checkBoxes({ freeCells, obstacleCells }, size) ?? checkTiling(graph) ??
    checkEdges(graph) ?? checkFaces(graph);
  if (fault) return fault;
  const contacts = checkSearchCells(graph, boxCount(freeCells) + visible.length);
  if (contacts.fault !== undefined) return contacts.fault;
  // The free space has one surface area however it is cut, and a missing edge would add to it.
  const surface = totalFaceArea(searchCells) - 2 * contacts.area;
  if (totalFaceArea(freeCells) - 2 * totalContactArea(freeCells, edges) !== surface) return "it lacks an edge";
}

/** All that a safe path rests on. `paperItems` counts the free cells and edges that the file holds besides. */
export function checkLeanPart(graph: LeanGraph, paperItems: number): Contacts {
  const fault = checkFields(graph);
  if (fault) return { fault };
  return checkSearchCells(graph, paperItems || LEAN_ITEMS_PER_CELL * boxCount(graph.searchCells) + LEAN_ITEMS);
}

/** What the paper's methods need to run. Their paths are checked against the search cells. */
export function checkPaperCells(paper: PaperCells, size: Point): string | undefined {
  return checkBoxes({ freeCells: paper.freeCells }, size) ?? checkEdges(paper) ?? checkFaces(paper);
}

function checkFields(graph: LeanGraph): string | undefined {
  const { searchCells, occupiedBoxes, unknownBoxes, zoneBoxes = new Uint16Array() } = graph;
  return checkLimits(graph) ?? checkBounds(graph) ?? checkZoneList(graph) ??
    checkBoxes({ searchCells, occupiedBoxes, unknownBoxes, zoneBoxes }, graph.frame.size) ?? checkLandmarks(graph) ??
    checkGround(graph);
}

function checkSearchCells(graph: LeanGraph, otherItems: number): Contacts {
  const index = new BoxIndex(graph.searchCells), contacts = findContacts(graph.searchCells, index, otherItems);
  const fault = contacts.fault ?? checkObstaclesAreOutside(graph, index) ?? checkHeightLimit(graph);
  index.dispose();
  return fault ? { fault } : contacts;
}

/** The boxes that free cells must keep the clearance from. */
export function blockingBoxes(graph: LeanGraph): Boxes[] {
  const { occupiedBoxes, unknownBoxes, zoneBoxes } = graph;
  return [occupiedBoxes, ...graph.unknown === "blocked" ? [unknownBoxes] : [], ...zoneBoxes ? [zoneBoxes] : []];
}

/** The limits of a build. Past them arithmetic in metres loses the voxels, or work no longer fits the file's size. */
function checkLimits(graph: LeanGraph): string | undefined {
  const { frame: { size, resolution }, bounds } = graph,
    clearance = Math.max(graph.clearance, graph.verticalClearance ?? 0);
  if (!fitsGrid(size)) return "its grid has too many voxels";
  if ([...bounds.min, ...bounds.max].some((end) => Math.abs(end) > MAX_REACH)) return "its bounds reach too far";
  if (resolution < finestResolution(bounds)) return "its resolution is too fine for its coordinates";
  if (resolution > MAX_REACH) return "its resolution is too coarse";
  if (clearance > MAX_CLEARANCE * resolution) return `its clearance is more than ${MAX_CLEARANCE} voxels`;
}

function checkBounds({ frame, bounds }: LeanGraph): string | undefined {
  const fits = toVoxels(frame, bounds.max).every((end, axis) => Math.max(Math.ceil(end), 1) === frame.size[axis]);
  const isOrdered = bounds.max.every((end, axis) => end > bounds.min[axis]);
  return fits && isOrdered ? undefined : "its bounds do not match its grid";
}

/** Any values are safe, as they only guide the search. */
function checkLandmarks({ landmarks, searchCells }: LeanGraph): string | undefined {
  if (landmarks && landmarks.length !== landmarksLength(boxCount(searchCells))) {
    return "its landmark distances are not those of its search cells";
  }
}

function checkGround({ frame, ground, groundHeights, maxHeight }: LeanGraph): string | undefined {
  if (!ground && !groundHeights) return maxHeight === undefined ? undefined : "it has a height limit and no ground";
  const [across, rows] = tileCounts(frame, ground?.tile ?? NaN);
  if (groundHeights?.length !== 2 * across * rows) return "its ground does not match its grid";
}

function checkHeightLimit(graph: LeanGraph): string | undefined {
  const cells = graph.searchCells;
  for (let at = 0; graph.maxHeight !== undefined && at < cells.length; at += 6) {
    if (cells[at + 5] > layersUnderLimit(graph, cells[at], cells[at + 1], cells[at + 3], cells[at + 4])) {
      return "a free cell is above the height limit";
    }
  }
}

function checkBoxes(fields: Record<string, Boxes>, size: Point): string | undefined {
  for (const [field, boxes] of Object.entries(fields)) {
    const box = firstBadBox(boxes, ...size);
    if (box >= 0) return `box ${box} of ${field} is empty or outside the grid`;
  }
}

function firstBadBox(boxes: Boxes, sizeX: number, sizeY: number, sizeZ: number): number {
  for (let at = 0; at < boxes.length; at += 6) {
    const x1 = boxes[at + 3], y1 = boxes[at + 4], z1 = boxes[at + 5];
    if (boxes[at] >= x1 || boxes[at + 1] >= y1 || boxes[at + 2] >= z1) return at / 6;
    if (x1 > sizeX || y1 > sizeY || z1 > sizeZ) return at / 6;
  }
  return -1;
}

/**
 * P1 in linear time. With a pseudo-random number r(c) for each coordinate of each axis, a box's fingerprint is the
 * product of r(high) - r(low) over the axes. Fingerprints add up as the boxes' voxels do, so those of a tiling sum to
 * the grid's, and those of anything else do so about once in 20 million tries. Two rounds square that.
 */
function checkTiling({ frame: { size }, freeCells, obstacleCells, searchCells }: CellGraph): string | undefined {
  const grid = Uint16Array.of(0, 0, 0, ...size);
  for (const seed of [1, 2]) {
    const random = new Random(seed);
    const tables = size.map((side) => Int32Array.from({ length: side + 1 }, () => random.integer(0, PRIME - 1)));
    const rest = fingerprint(grid, tables) - fingerprint(obstacleCells, tables);
    const fillsRest = (cells: Boxes): boolean =>
      totalVolume(cells) + totalVolume(obstacleCells) === totalVolume(grid) &&
      (fingerprint(cells, tables) - rest) % PRIME === 0;
    if (!fillsRest(freeCells)) return "its cells overlap or leave a gap";
    if (!fillsRest(searchCells)) return "its search cells do not cover the same space as its free cells";
  }
}

function fingerprint(boxes: Boxes, [x, y, z]: Int32Array[]): number {
  const reduce = (value: number): number => value - Math.trunc(value / PRIME) * PRIME;
  let sum = 0;
  for (let at = 0; at < boxes.length; at += 6) {
    const area = reduce((x[boxes[at + 3]] - x[boxes[at]]) * (y[boxes[at + 4]] - y[boxes[at + 1]]));
    sum = reduce(sum + area * (z[boxes[at + 5]] - z[boxes[at + 2]]));
  }
  return sum;
}

function checkEdges({ freeCells, edges, visible }: PaperCells): string | undefined {
  if (2 * visible.length !== edges.length) return "it does not have one visibility flag per edge";
  const count = boxCount(freeCells);
  for (let edge = 0, previous = -1; edge < visible.length; edge++) {
    const a = edges[2 * edge], b = edges[2 * edge + 1], order = a * count + b;
    if (a >= b || b >= count || order <= previous) return `edge ${edge} is out of range, out of order or repeated`;
    if (sharedFace(freeCells, a, b) < 0) return `edge ${edge} joins cells that share no face`;
    if (visible[edge] > 1) return `the visibility flag of edge ${edge} is neither 0 nor 1`;
    previous = order;
  }
}

/** P4 for the free cells, provided that no edge is missing. */
function checkFaces({ freeCells, edges }: PaperCells): string | undefined {
  const states = classifyFaces(freeCells, edges), mixed = states.indexOf(MIXED);
  release(states);
  if (mixed >= 0) return `free cell ${Math.floor(mixed / 6)} lacks an edge, or has a face that is not uniform`;
}

function findContacts(cells: Boxes, index: BoxIndex, otherItems: number): Contacts {
  const count = boxCount(cells), items = count + otherItems;
  let area = 0, faces = 0, pairs = 0, cell = 0;
  const overlapsOrAdd = (other: number): boolean => {
    const shared = contactArea(cells, cell, other);
    area += shared, faces += Math.sign(shared), pairs++;
    return shareVolume(cells, cell, other);
  };
  for (; cell < count; cell++) {
    if (index.someNear(cells, 6 * cell, TOUCHING, cell + 1, overlapsOrAdd)) {
      return { fault: "its search cells overlap" };
    }
    if (pairs > PAIRS_PER_ITEM * items) return { fault: "its search cells have far too many neighbours" };
    if (index.comparisons > COMPARISONS_PER_ITEM * items) return { fault: "its search cells are not in spatial order" };
  }
  return { faces, area };
}

function totalContactArea(cells: Boxes, edges: Uint32Array): number {
  let area = 0;
  for (let at = 0; at < edges.length; at += 2) area += contactArea(cells, edges[at], edges[at + 1]);
  return area;
}

/** The safety promise itself: all of the free space keeps the clearance. */
function checkObstaclesAreOutside(graph: LeanGraph, index: BoxIndex): string | undefined {
  const clearance = new Clearance(graph), squaredGap = clearance.squaredSideGap(0), stop = (): boolean => true;
  const near = new NearBoxRegion(squaredGap, clearance.verticalReach);
  for (const boxes of blockingBoxes(graph)) {
    for (let at = 0; at < boxes.length; at += 6) {
      if (clearance.isBall ? index.someNear(boxes, at, squaredGap, 0, stop) : index.some(near.around(boxes, at))) {
        return "a free cell is in an obstacle or within its clearance";
      }
    }
  }
}
