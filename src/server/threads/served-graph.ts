import { linkCells, type Links } from "../../airspace/free-space.ts";
import { boxCount } from "../../geometry/boxes.ts";
import { toMetres } from "../../geometry/grid-frame.ts";
import { type Point, pointOf } from "../../geometry/point.ts";
import type { LeanGraph, PaperCells } from "../../graph/cell-graph.ts";
import { checkLeanPart, checkPaperCells } from "../../graph/consistency.ts";
import { type ArrayName, GraphReader } from "../../graph/graph-reader.ts";
import { OPTIONAL_ARRAY_NAMES } from "../../graph/optional-parts.ts";
import { countVisible, type GraphSummary, summariseLeanPart } from "../../graph/summary.ts";
import { CellpathError } from "../../support/errors.ts";
import { release } from "../../support/release.ts";
import type { GraphTerms } from "../link/messages.ts";
import { type GraphSize, graphSizeOf, type Loan, MemoryBudget } from "../memory-budget.ts";
import { SAMPLE_CELLS } from "../smaller-build.ts";

/** More neighbours to a cell than built graphs have on average. It stands in for their count until that is known. */
const AMPLE_NEIGHBOURS = 9;

const PLANNER_ARRAYS = ["searchCells", "occupiedBoxes", "unknownBoxes", ...OPTIONAL_ARRAY_NAMES] as const;

/** A graph as a planner takes it over. Its search cells are the start of the links' cells. */
export interface LinkedGraph {
  readonly graph: LeanGraph;
  readonly links: Links;
}

/** What a reload must fit beside. */
export interface InService {
  readonly served: ServedGraph;
  /** Has the planner give up all that it can do without. */
  borrowMemory(): Promise<Loan>;
}

/**
 * The graph file in service. Its arrays are in memory once, in the planner. The file stays open for the paper's cells
 * and for a planner that must be replaced, and so outlives being renamed over or deleted.
 */
export class ServedGraph {
  readonly summary: GraphSummary;
  readonly terms: GraphTerms;
  readonly largeBodyRefusal: string | undefined;
  readonly scanRefusal: string | undefined;
  /** In metres. */
  readonly freePoint: Point;
  readonly #size: GraphSize;
  #reader: GraphReader | null;
  /** Until the first planner has it. */
  #linked: LinkedGraph | null;
  /** If the budget has room for it. Unlike the file, it outlives being written over in place. */
  readonly #copy: LeanGraph | null;
  readonly #paperCopy: PaperCells | null;

  /** @throws CellpathError `too_large`, where possible before the arrays are read, `file_error` or `invalid_graph`. */
  static async load(file: string | Uint8Array, memoryMb: number, inService?: InService): Promise<ServedGraph> {
    const reader = typeof file === "string" ? await GraphReader.open(file) : GraphReader.ofBytes(file, "the map");
    const replaced = inService && inService.served.#size;
    try {
      const isTight = replaced && !new MemoryBudget(memoryMb, sizeIn(reader), replaced).fits;
      const loan = isTight ? await inService.borrowMemory() : undefined;
      return new ServedGraph(reader, (size) => new MemoryBudget(memoryMb, size, replaced, loan));
    } catch (error) {
      reader[Symbol.dispose]();
      throw error;
    }
  }

  private constructor(reader: GraphReader, budgetFor: (size: GraphSize) => MemoryBudget) {
    const { header } = reader, countOf = (name: ArrayName): number => reader.bytesOf(name) / 12;
    const refusalOf = (size: GraphSize): CellpathError =>
      budgetFor(size).refusal(header, reader.sampleSearchCells(SAMPLE_CELLS));
    if (!budgetFor(sizeIn(reader, 0)).fits) {
      // A damaged file is refused as damaged.
      reader.read();
      throw refusalOf(sizeIn(reader));
    }

    const { visible, ...arrays } = reader.read(...PLANNER_ARRAYS, "visible");
    const graph = { ...header, ...arrays },
      [freeCells, obstacleCells] = [countOf("freeCells"), countOf("obstacleCells")];
    const paper = { freeCells, obstacleCells, edges: visible.length, visibleEdges: countVisible(visible) };
    release(visible);
    try {
      const contacts = checkLeanPart(graph, paper.freeCells + paper.edges);
      if (contacts.fault !== undefined) throw reader.inconsistent(contacts.fault);
      this.#size = sizeIn(reader, 2 * contacts.faces);
      const budget = budgetFor(this.#size), { pools, fenceRefusal } = budget;
      if (!budget.fits) throw refusalOf(this.#size);
      this.terms = { pools, fenceRefusal, cellCount: paper.freeCells, edgeCount: paper.edges };
      this.largeBodyRefusal = budget.largeBodyRefusal;
      this.scanRefusal = budget.scanRefusal;
      const linked = this.#link(graph);
      this.summary = summariseLeanPart(linked.graph, linked.links.components.subarray(0, this.#size.cells), paper);
      this.#linked = { ...linked, graph: withoutFreeUnknown(linked.graph) };
      this.#copy = budget.hasCopy ? copyOf(this.#linked.graph) : null;
      this.#paperCopy = budget.hasPaperCopy ? reader.read("freeCells", "edges", "visible") : null;
    } catch (error) {
      release(...Object.values(graph));
      throw error;
    }
    this.freePoint = toMetres(header.frame, pointOf((axis) => this.#linked!.graph.searchCells[axis] ?? 0));
    this.#reader = reader;
  }

  /**
   * Arrays for a planner to keep.
   *
   * @throws CellpathError `invalid_graph` if they have to be read again, and the file was written over.
   */
  handOver(): LinkedGraph {
    const first = this.#linked;
    this.#linked = null;
    if (first) return first;
    if (this.#copy) return this.#link(copyOf(this.#copy));
    const arrays = this.#readAgain(...PLANNER_ARRAYS);
    return this.#link(withoutFreeUnknown({ ...this.#reader!.header, ...arrays }));
  }

  /** @throws CellpathError `invalid_graph`. */
  readPaperCells(): PaperCells {
    const paper = structuredClone(this.#paperCopy) ?? this.#readAgain("freeCells", "edges", "visible");
    const fault = checkPaperCells(paper, this.summary.size);
    if (!fault) return paper;
    release(...Object.values(paper));
    throw this.#reader!.inconsistent(fault);
  }

  close(): void {
    this.#reader?.[Symbol.dispose]();
    for (const held of [this.#copy, this.#paperCopy, this.#linked?.graph, this.#linked?.links]) {
      release(...Object.values(held ?? {}));
    }
    this.#reader = this.#linked = null;
  }

  #link(graph: LeanGraph): LinkedGraph {
    const count = boxCount(graph.searchCells);
    const links = linkCells(graph.searchCells, this.terms.pools.spareCells, this.#size.neighbours);
    release(graph.searchCells);
    return { graph: { ...graph, searchCells: links.cells.subarray(0, 6 * count) }, links };
  }

  #readAgain: GraphReader["read"] = (...names) => {
    try {
      return this.#reader!.read(...names);
    } catch {
      throw new CellpathError(
        "invalid_graph",
        "The graph file was written over or damaged after it was loaded. Reload it with SIGHUP, or restart the service.",
      );
    }
  };
}

function sizeIn(reader: GraphReader, neighbours = AMPLE_NEIGHBOURS * reader.bytesOf("searchCells") / 12): GraphSize {
  return graphSizeOf(reader.header, (name) => reader.bytesOf(name), neighbours);
}

/** Unknown space that counts as free plays no part in planning. */
function withoutFreeUnknown(graph: LeanGraph): LeanGraph {
  if (graph.unknown === "blocked") return graph;
  release(graph.unknownBoxes);
  return { ...graph, unknownBoxes: new Uint16Array() };
}

function copyOf(graph: LeanGraph): LeanGraph {
  return { ...graph, ...Object.fromEntries(PLANNER_ARRAYS.map((name) => [name, graph[name]?.slice()])) };
}
