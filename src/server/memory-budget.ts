import { LiveSpace } from "../airspace/live-space.ts";
import { boxCount, type Boxes } from "../geometry/boxes.ts";
import { findAdjacency } from "../graph/adjacency.ts";
import { LIST_STRIDE, neighbourCount } from "../graph/neighbour-lists.ts";
import type { CellGraph } from "../graph/cell-graph.ts";
import type { ArrayName, GraphHeader } from "../graph/graph-reader.ts";
import { OPTIONAL_ARRAY_NAMES } from "../graph/optional-parts.ts";
import type { Pools } from "../scheduling/scheduler.ts";
import { Workspace } from "../planning/refine/workspace.ts";
import { CellpathError } from "../support/errors.ts";
import { ASSURED_PIECES_BODY_BYTES, MAX_REQUESTS } from "./limits.ts";
import { describeSmallerBuild } from "./smaller-build.ts";
import { isFullyTuned } from "./process-memory.ts";

const MB = 2 ** 20;

// Resident memory, measured on x86-64 with `deno task memory` and rounded up.
/** Deno's own pages, three threads' heaps and compiled code, and a full queue. It varies with the compiler's timing. */
const SERVICE_MB = { tuned: 93, untuned: 111 };
/** On the smallest graphs the pools have no slack to hide the compiler's peaks. */
const LEAST_BUDGET_MB = 100;
/** What the largest body of pieces takes beyond one that every budget reads. */
const LARGE_BODY_MB = 4;
/** A copy of more of the paper's cells would take too much from the methods that use them. */
const MOST_COPIED_PAPER_BYTES = MB;
/** For each cell, what loading leaves with a C library that has not been told to give large blocks back. */
const WASTE_BYTES_PER_CELL = 12;
/** What a reload adds besides the new graph: the checks are compiled while the service is under load. */
const RELOAD_MB = 2;
/** A workspace's trajectory optimiser, which also takes a byte for each cell. */
const OPTIMISER_MB = 1.5;

/** A box, and its share of an index. */
const BOX_BYTES = 12, INDEXED_BOX_BYTES = 16;
/** A search cell's indexed box, list and component, and one of its neighbours. Marks are backed only near a cut. */
const BYTES_PER_CELL = INDEXED_BOX_BYTES + 4 * LIST_STRIDE + 4, BYTES_PER_NEIGHBOUR = 4;
/** A spare cell's share of the trees that live obstacles are cut with. */
const TREE_BYTES_PER_CELL = 96;
/** An entry of a `Set`, with room for it to double. */
const BYTES_PER_CORRIDOR = 40;

/** For sensed voxels: the least, the most, and their share of the spare cells' memory, which they take as scans come. */
const SENSING = { leastMb: 3, mostMb: 64, share: 0.3 };

const WORKSPACE_SHARE = 0.04;

/** Few searches enter `reach` cells by a deadline. The spare cells hold a few hundred obstacles. */
const LEAST = { workspaces: 2, corridors: 512, spareCells: 8192, reach: 2 ** 15 },
  MOST = { workspaces: 4, corridors: 16_384, spareCells: 2 ** 18 };

export const LEAST_WORKSPACES = { workspaces: 1, reach: LEAST.reach } as const;

/**
 * Caps on the JavaScript heaps. 7 to 10 MB of each is live, and V8 lets garbage pile up in proportion to the cap. A
 * thread that passes its cap is stopped, and a planner is then replaced. The gateway's must hold the most obstacles
 * while they are edited, saved and listed.
 */
export const GATEWAY_HEAP_MB = 16;

/** Of the planner's heap: its code and pools, and the requests that wait. Paths and obstacles share the rest. */
const PLANNER_OWN_HEAP_MB = 11;

/** A copy to keep. A point that the validator has built has room for 17 numbers, and a parsed one has none to spare. */
export function compacted<Json>(value: Json): Json {
  return JSON.parse(JSON.stringify(value));
}

/** At a reload it holds the cut cells of the live obstacles twice. */
export function plannerHeapMb(memoryMb: number): number {
  return Math.min(Math.max(21, Math.floor(memoryMb / 8) + 3), 256);
}

/** What a graph's memory depends on. */
export interface GraphSize {
  readonly cells: number;
  /** Of all the search cells together. */
  readonly neighbours: number;
  /** The boxes of the obstacles, and of unknown space if that is blocked. */
  readonly blockingBoxes: number;
  /** Of the landmarks, and of the graph's other optional arrays. */
  readonly landmarkBytes: number;
  /** Of the cells and edges that the paper's methods read. */
  readonly paperBytes?: number;
}

export function graphSizeOf(graph: GraphHeader, bytesOf: (name: ArrayName) => number, neighbours: number): GraphSize {
  const blockingBytes = bytesOf("occupiedBoxes") + (graph.unknown === "blocked" ? bytesOf("unknownBoxes") : 0);
  const cells = bytesOf("searchCells") / BOX_BYTES;
  const landmarkBytes = OPTIONAL_ARRAY_NAMES.reduce((sum, name) => sum + bytesOf(name), 0);
  const paperBytes = bytesOf("freeCells") + bytesOf("edges") + bytesOf("visible");
  return { cells, neighbours, blockingBoxes: blockingBytes / BOX_BYTES, landmarkBytes, paperBytes };
}

/** The budget in MB from which the service has each thing. Each includes those before it, so a rise takes none away. */
type Thresholds = Record<
  "start" | "fence" | "reach" | "copy" | "workspaces" | "reload" | "largeBodies" | "paperCopy",
  number
>;

/** What the service would say at its start, if a graph does not fit. */
export function findRefusal(memoryMb: number, graph: CellGraph): CellpathError | undefined {
  const { lists } = findAdjacency(graph.searchCells);
  let neighbours = 0;
  for (let cell = 0; cell < boxCount(graph.searchCells); cell++) neighbours += neighbourCount(lists, cell);
  const budget = new MemoryBudget(memoryMb, graphSizeOf(graph, (name) => graph[name]?.byteLength ?? 0, neighbours));
  return budget.fits ? undefined : budget.refusal(graph, graph.searchCells);
}

function thresholdsFor(size: GraphSize): Thresholds {
  const { cells, blockingBoxes, landmarkBytes, paperBytes = 0 } = size;
  const leastReach = Math.min(cells + LEAST.spareCells, LEAST.reach);
  const spareInFenceMb = LEAST.spareCells * LiveSpace.BYTES_PER_CELL / MB;
  const serviceMb = isFullyTuned() ? SERVICE_MB.tuned : SERVICE_MB.untuned + WASTE_BYTES_PER_CELL * cells / MB;
  const poolsMb = workspaceMb(cells, leastReach) + LEAST.spareCells * spareCellMb(0) - spareInFenceMb;
  const start = Math.max(serviceMb + graphMb(size) + poolsMb, LEAST_BUDGET_MB);
  const fence = start + spaceMb(size) + spareInFenceMb,
    reach = fence + workspaceMb(cells) - workspaceMb(cells, leastReach);
  const copy = reach + (BOX_BYTES * (cells + blockingBoxes) + landmarkBytes) / MB;
  const workspaces = copy + (LEAST.workspaces - 1) * workspaceMb(cells);
  const reload = workspaces + RELOAD_MB + graphMb(size), largeBodies = reload + LARGE_BODY_MB;
  const paperCopy = largeBodies + (paperBytes <= MOST_COPIED_PAPER_BYTES ? paperBytes / MB : 0);
  return { start, fence, reach, copy, workspaces, reload, largeBodies, paperCopy };
}

/** A planner has gone down to `LEAST_WORKSPACES` for a reload. It keeps a fence's space if it has made one. */
export interface Loan {
  readonly hasFenceSpace: boolean;
}

/** The least budget in which a graph loads while another serves. */
function reloadMb(size: GraphSize, replaced: GraphSize, loan?: Loan): number {
  const from = thresholdsFor(size), old = thresholdsFor(replaced), addedMb = RELOAD_MB + graphMb(size);
  const ampleMb = Math.max(from.workspaces, old.workspaces) + addedMb;
  if (!loan) return ampleMb;
  const keptMb = (loan.hasFenceSpace ? old.fence : old.start) + addedMb;
  // A budget past these thresholds has a copy of the old graph, and then larger pools. Neither can be lent.
  const leastMb = Math.max(keptMb > old.reach ? keptMb + old.copy - old.reach : keptMb, from.start);
  return leastMb > old.paperCopy ? ampleMb : leastMb;
}

/** The linked search cells. A fence takes as much again. */
function spaceMb({ cells, neighbours }: GraphSize): number {
  return (BYTES_PER_CELL * cells + BYTES_PER_NEIGHBOUR * neighbours) / MB;
}

function graphMb(size: GraphSize): number {
  return spaceMb(size) + (INDEXED_BOX_BYTES * size.blockingBoxes + size.landmarkBytes) / MB;
}

function workspaceMb(cells: number, reach = cells + LEAST.spareCells): number {
  return OPTIMISER_MB + (Workspace.bytesFor(cells + LEAST.spareCells, reach) + cells) / MB;
}

/** In the space, in a fence's copy, in its tree and in some workspaces. */
function spareCellMb(workspaces: number): number {
  const inWorkspace = Workspace.bytesFor(1, 1) - Workspace.bytesFor(0, 0);
  return (2 * LiveSpace.BYTES_PER_CELL + TREE_BYTES_PER_CELL + workspaces * inWorkspace) / MB;
}

/** Shares the service's memory out for one graph. */
export class MemoryBudget {
  readonly #memoryMb: number;
  readonly #size: GraphSize;
  readonly #from: Thresholds;
  readonly #neededMb: number;
  readonly #isReload: boolean;
  readonly #isBorrowing: boolean;

  /** At a reload, `replaced` is the graph in service. */
  constructor(memoryMb: number, size: GraphSize, replaced?: GraphSize, loan?: Loan) {
    this.#memoryMb = memoryMb;
    this.#size = size;
    this.#from = thresholdsFor(size);
    this.#isReload = replaced !== undefined;
    this.#neededMb = replaced ? reloadMb(size, replaced, loan) : this.#from.start;
    this.#isBorrowing = replaced !== undefined && reloadMb(size, replaced) > memoryMb;
  }

  get fits(): boolean {
    return this.#neededMb <= this.#memoryMb;
  }

  /** Whether the supervisor may keep a copy of the graph, for a planner that has to be replaced. */
  get hasCopy(): boolean {
    return this.#from.copy <= this.#memoryMb && !this.#isBorrowing;
  }

  /** Whether it may keep the paper's cells too. */
  get hasPaperCopy(): boolean {
    return this.hasCopy && (this.#size.paperBytes ?? 0) <= MOST_COPIED_PAPER_BYTES &&
      this.#from.paperCopy <= this.#memoryMb;
  }

  get fenceRefusal(): string | undefined {
    if (this.#from.fence <= this.#memoryMb) return undefined;
    return `A fence on this graph ${this.#figures(this.#from.fence)}. Raise --memory-mb, or build a crop of the map.`;
  }

  get largeBodyRefusal(): string | undefined {
    if (this.#from.largeBodies <= this.#memoryMb) return undefined;
    const figures = this.#figures(this.#from.largeBodies);
    return `A body of over ${ASSURED_PIECES_BODY_BYTES} bytes on this graph ${figures}. Raise --memory-mb, or send fewer pieces.`;
  }

  /** The least room for scans, and for their bodies, is that of a reload and of a large body, which are both brief. */
  get scanRefusal(): string | undefined {
    const neededMb = this.#from.workspaces + SENSING.leastMb + LARGE_BODY_MB;
    if (neededMb <= this.#memoryMb) return undefined;
    return `A scan on this graph ${this.#figures(neededMb)}. Raise --memory-mb, or build a crop of the map.`;
  }

  get pools(): Pools {
    const memoryMb = this.#memoryMb,
      from = this.#from,
      { cells } = this.#size,
      // Large bodies are rare. In a process that is not tuned the pools share their room, and stay as large as released.
      overMb = memoryMb - from.paperCopy + (isFullyTuned() ? 0 : LARGE_BODY_MB),
      leftMb = Math.max(overMb, 0);
    // The pools share what is left. A tenth is kept back for the allocator's waste.
    const grown = (pool: keyof typeof MOST, share: number, unitMb: number): number =>
      Math.min(LEAST[pool] + Math.floor(share * leftMb / unitMb), MOST[pool]);
    const workspaces = memoryMb < from.workspaces ? 1 : grown("workspaces", WORKSPACE_SHARE, workspaceMb(cells));
    // Not rounded to whole workspaces, or a larger budget could leave the paper's methods less.
    const moreWorkspacesMb = Math.min(
      WORKSPACE_SHARE * leftMb,
      (MOST.workspaces - LEAST.workspaces) * workspaceMb(cells),
    );
    const spareCells = grown("spareCells", 0.8, spareCellMb(workspaces));
    const sensingMb = Math.min(SENSING.share * 0.8 * leftMb, SENSING.mostMb - SENSING.leastMb);
    const cellsForScansMb = LEAST.spareCells * spareCellMb(workspaces) + 0.8 * leftMb - sensingMb;
    return {
      workspaces,
      reach: memoryMb < from.reach ? LEAST.reach : Infinity,
      // Spare cells are backed only when in use, so until then the paper's methods may have their memory.
      methodBytes: (overMb - moreWorkspacesMb + LEAST.spareCells * spareCellMb(0)) * MB,
      listBytes: plannerHeapMb(memoryMb) * MB / 16,
      heapBytes: (plannerHeapMb(memoryMb) - PLANNER_OWN_HEAP_MB) * MB,
      corridors: grown("corridors", 0.06, MAX_REQUESTS * BYTES_PER_CORRIDOR / MB),
      spareCells,
      sensing: {
        bytes: (SENSING.leastMb + sensingMb) * MB,
        cells: Math.min(Math.floor(cellsForScansMb / spareCellMb(workspaces)), spareCells),
      },
    };
  }

  /** Says what budget the graph needs, and what build would fit this one. `cells` may be a sample of the search cells. */
  refusal(graph: GraphHeader, cells: Boxes): CellpathError {
    const share = this.#isReload ? 0 : this.#shareThatFits();
    const smaller = share * boxCount(cells) >= 1 ? `, or build with ${describeSmallerBuild(graph, cells, share)}` : "";
    const [what, remedy] = this.#isReload
      ? ["Loading this graph while serving", "Restart the service instead, or raise --memory-mb"]
      : ["Serving this graph", `Raise --memory-mb${smaller}`];
    return new CellpathError("too_large", `${what} ${this.#figures(this.#neededMb)}. ${remedy}.`);
  }

  #shareThatFits(): number {
    const { cells, neighbours, blockingBoxes, landmarkBytes } = this.#size;
    for (let share = 1; share * cells >= 1; share *= 0.98) {
      const part = {
        cells: share * cells,
        neighbours: share * neighbours,
        blockingBoxes: share * blockingBoxes,
        landmarkBytes: share * landmarkBytes,
      };
      if (thresholdsFor(part).start <= this.#memoryMb) return share;
    }
    return 0;
  }

  #figures(neededMb: number): string {
    return `needs ${Math.ceil(neededMb)} MB, and the budget is ${this.#memoryMb} MB`;
  }
}
