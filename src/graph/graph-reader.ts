import * as v from "../deps/valibot.ts";
import { CUBIC_TERMS } from "../frames/georeference.ts";
import { type Boxes, MAX_COORDINATE } from "../geometry/boxes.ts";
import { CellpathError, quotePath } from "../support/errors.ts";
import { fileError, sizeOfFile } from "../support/files.ts";
import {
  type ByteSource,
  type DecodeLimits,
  encodeMessagePack,
  Extent,
  type Outline,
  outlineMessagePack,
} from "../support/messagepack.ts";
import { release } from "../support/release.ts";
import { sha256OfParts } from "../support/sha256.ts";
import type { CellGraph } from "./cell-graph.ts";
import { EXTENDED_FORMAT_VERSION, FORMAT_NAME, GRAPH_FORMAT_VERSION, LEAN_FORMAT_VERSION } from "./format-version.ts";
import { needsFormat4, OPTIONAL_ARRAY_NAMES, OPTIONAL_ARRAYS, OPTIONAL_VALUES, partsIn } from "./optional-parts.ts";

export const MAX_GRAPH_BYTES = 2 ** 30;

const SIGNATURE = encodeMessagePack({ format: FORMAT_NAME }).subarray(1);
const LIMITS: DecodeLimits = { depth: 8, values: 1000 };
const CHECKSUM_BYTES = 32, CHUNK_BYTES = 2 ** 16, BOX_BYTES = 12;

/** The arrays of a graph. Every processor that Deno runs on is little-endian, as the file is. */
const ARRAY_TYPES = {
  freeCells: Uint16Array,
  obstacleCells: Uint16Array,
  edges: Uint32Array,
  visible: Uint8Array,
  searchCells: Uint16Array,
  occupiedBoxes: Uint16Array,
  unknownBoxes: Uint16Array,
  ...OPTIONAL_ARRAYS,
};

export type ArrayName = keyof typeof ARRAY_TYPES;

export const ARRAY_NAMES = Object.keys(ARRAY_TYPES) as readonly ArrayName[];

export type GraphHeader = Omit<CellGraph, ArrayName>;

const finite = v.pipe(v.number(), v.finite());
const point = v.strictTuple([finite, finite, finite]);
const cubic = v.pipe(v.array(finite), v.length(CUBIC_TERMS));
const side = v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(MAX_COORDINATE));
const bytesInSteps = (step: number) => v.pipe(v.instance(Extent), v.check(({ length }) => length % step === 0));
const boxes = bytesInSteps(BOX_BYTES), leftOut = v.optional(v.never());

const optionalExtent = (name: ArrayName) => v.optional(bytesInSteps(ARRAY_TYPES[name].BYTES_PER_ELEMENT));
const optionalExtents = Object.fromEntries(OPTIONAL_ARRAY_NAMES.map((name) => [name, optionalExtent(name)]));

const Envelope = v.object({
  version: v.pipe(v.number(), v.integer(), v.minValue(1)),
  sha256: v.optional(v.unknown()),
  graph: v.optional(v.unknown()),
});

const Contents = v.object({
  origin: point,
  resolution: v.pipe(finite, v.gtValue(0)),
  size: v.strictTuple([side, side, side]),
  max: point,
  clearance: v.pipe(finite, v.minValue(0)),
  unknown: v.picklist(["blocked", "free"]),
  georeference: v.nullable(v.object({
    latitude: v.pipe(finite, v.minValue(-90), v.maxValue(90)),
    longitude: v.pipe(finite, v.minValue(-180), v.maxValue(180)),
    altitude: finite,
    projection: v.optional(v.pipe(
      v.object({ name: v.string(), anchor: v.strictTuple([finite, finite]), east: cubic, north: cubic }),
      // A square kilometre of the map is about that on the ground, and not mirrored.
      v.check(({ east, north }) => Math.abs((east[0] * north[1] - east[1] * north[0]) / 1e6 - 1) < 0.5),
    )),
  })),
  freeCells: boxes,
  obstacleCells: boxes,
  edges: bytesInSteps(8),
  visible: bytesInSteps(1),
  searchCells: boxes,
  occupiedBoxes: boxes,
  unknownBoxes: boxes,
  ...OPTIONAL_VALUES,
  ...optionalExtents as Record<keyof typeof OPTIONAL_ARRAYS, ReturnType<typeof optionalExtent>>,
});

const LeanContents = v.object({
  ...Contents.entries,
  freeCells: leftOut,
  obstacleCells: leftOut,
  edges: leftOut,
  visible: leftOut,
});

/** A graph file, of which only the arrays that are asked for come into memory. */
export class GraphReader implements Disposable {
  readonly header: GraphHeader;
  readonly #source: ByteSource & Partial<Disposable>;
  readonly #path: string;
  readonly #checksum: Uint8Array;
  readonly #parts: Outline["parts"];
  readonly #extents: Partial<Record<ArrayName, Extent>>;

  /**
   * Reads the structure and the header. `path` names the file in errors.
   *
   * @throws CellpathError `invalid_graph` if the file is foreign, truncated, newer, damaged or inconsistent.
   */
  constructor(source: ByteSource, path: string) {
    this.#source = source;
    this.#path = path;
    const { version, checksum, contents } = this.#openEnvelope();
    this.#checksum = checksum;
    const outline = outlineMessagePack(source, contents, LIMITS);
    const faulty = (how: string): CellpathError => {
      // Damage is the likelier cause.
      this.#readParts([contents], new Map());
      return this.inconsistent(how);
    };
    if (outline.fault) throw faulty(`its contents are not plain MessagePack (${outline.fault})`);
    const keys = outline.value as Record<string, unknown>, isExtended = version === EXTENDED_FORMAT_VERSION;
    const isLean = isExtended ? keys.freeCells === undefined : version === LEAN_FORMAT_VERSION;
    // The checksum does not cover the version.
    if (isExtended !== needsFormat4(keys) || (isLean && v.is(Contents, keys))) {
      this.#readParts([contents], new Map());
      throw this.#damaged("its format version does not match its contents");
    }
    const parsed = v.safeParse(isLean ? LeanContents : Contents, outline.value, { abortEarly: true });
    if (!parsed.success) throw faulty(`the field ${v.getDotPath(parsed.issues[0]) ?? "graph"} is missing or wrong`);

    const { origin, resolution, size, max, clearance, unknown, georeference } = parsed.output;
    const frame = { origin, resolution, size }, values = partsIn(OPTIONAL_VALUES, parsed.output);
    this.header = { frame, bounds: { min: origin, max }, clearance, unknown, georeference, ...values };
    this.#parts = outline.parts;
    this.#extents = partsIn(ARRAY_TYPES, parsed.output);
  }

  /**
   * The file stays open, so it can still be read after another has been renamed to its path.
   *
   * @throws CellpathError `file_error`, `too_large` or `invalid_graph`.
   */
  static async open(path: string): Promise<GraphReader> {
    const source = await openSource(path);
    try {
      return new GraphReader(source, path);
    } catch (error) {
      source[Symbol.dispose]();
      throw error;
    }
  }

  static ofBytes(bytes: Uint8Array, path: string): GraphReader {
    const read = (at: number, into: Uint8Array): Uint8Array => (into.set(bytes.subarray(at, at + into.length)), into);
    return new GraphReader({ size: bytes.length, read }, path);
  }

  bytesOf(name: ArrayName): number {
    return this.#extents[name]?.length ?? 0;
  }

  /**
   * Reads some arrays, and checks the whole file against its checksum on the way. In a lean file the paper's are empty.
   *
   * @throws CellpathError `file_error` or `invalid_graph`.
   */
  read<Name extends ArrayName>(...names: Name[]): Pick<CellGraph, Name> {
    const arrays: Partial<Record<ArrayName, ArrayBufferView>> = {}, targets = new Map<Extent, Uint8Array>();
    for (const name of names) {
      const extent = this.#extents[name], bytes = new Uint8Array(this.bytesOf(name));
      if (extent) targets.set(extent, bytes);
      if (extent || !(name in OPTIONAL_ARRAYS)) arrays[name] = new ARRAY_TYPES[name](bytes.buffer);
    }
    try {
      this.#readParts(this.#parts, targets);
    } catch (error) {
      release(...targets.values());
      throw error;
    }
    return arrays as Pick<CellGraph, Name>;
  }

  /** At most `count` search cells, evenly spread through the file, and unchecked. */
  sampleSearchCells(count: number): Boxes {
    const { at, length } = this.#extents.searchCells!, total = length / BOX_BYTES, taken = Math.min(count, total);
    const bytes = new Uint8Array(BOX_BYTES * taken);
    for (let i = 0; i < taken; i++) {
      const into = bytes.subarray(BOX_BYTES * i, BOX_BYTES * (i + 1));
      this.#source.read(at + BOX_BYTES * Math.floor(i * total / taken), into);
    }
    return new Uint16Array(bytes.buffer);
  }

  /** The refusal of a file whose contents disagree with each other. */
  inconsistent(how: string): CellpathError {
    return this.#refusal(`is inconsistent: ${how}. Build it again from its map.`);
  }

  [Symbol.dispose](): void {
    this.#source[Symbol.dispose]?.();
  }

  #openEnvelope(): { version: number; checksum: Uint8Array; contents: Extent } {
    const source = this.#source, { size } = source;
    if (size === 0) throw this.#refusal("is truncated: it is empty. Copy it again, or build it again.");
    const [type, ...start] = source.read(0, new Uint8Array(Math.min(size, 1 + SIGNATURE.length)));
    const startsWithSmallMap = type >> 4 === 8;
    if (!startsWithSmallMap || !start.every((byte, i) => byte === SIGNATURE[i])) {
      throw this.#refusal("is not a cellpath graph. Make one from a map with `cellpath build MAP -o FILE.cellgraph`.");
    }
    const outline = outlineMessagePack(source, new Extent(0, size), LIMITS);
    if (outline.fault === "truncated" || size <= SIGNATURE.length) {
      throw this.#refusal(`is truncated: it ends after ${size} bytes. Copy it again, or build it again.`);
    }
    if (outline.fault) throw this.#damaged(`it is not plain MessagePack (${outline.fault})`);
    const envelope = v.safeParse(Envelope, outline.value);
    if (!envelope.success) throw this.#damaged("it has no format version");

    const { version, sha256, graph } = envelope.output;
    if (version > GRAPH_FORMAT_VERSION) {
      throw this.#refusal(
        `has graph format ${version}, which is newer than this cellpath reads (${GRAPH_FORMAT_VERSION}). ` +
          "Upgrade cellpath, or build the graph again with this version.",
      );
    }
    if (!(sha256 instanceof Extent && sha256.length === CHECKSUM_BYTES && graph instanceof Extent)) {
      throw this.#damaged("a part of it is missing");
    }
    return { version, checksum: source.read(sha256.at, new Uint8Array(CHECKSUM_BYTES)), contents: graph };
  }

  /** The checksum is taken over the very bytes that are kept, so a file that changes meanwhile is refused too. */
  #readParts(parts: Outline["parts"], targets: ReadonlyMap<Extent, Uint8Array>): void {
    const source = this.#source, chunk = new Uint8Array(CHUNK_BYTES);
    function* contents(): Generator<Uint8Array> {
      for (const part of parts) {
        if (!(part instanceof Extent)) yield part;
        else if (targets.has(part)) yield source.read(part.at, targets.get(part)!);
        else {
          for (let done = 0; done < part.length; done += CHUNK_BYTES) {
            yield source.read(part.at + done, chunk.subarray(0, part.length - done));
          }
        }
      }
    }
    if (sha256OfParts(contents()).join() !== this.#checksum.join()) throw this.#damaged("its checksum does not match");
  }

  #damaged(how: string): CellpathError {
    return this.#refusal(`is damaged: ${how}. Copy it again, or build it again.`);
  }

  #refusal(problem: string): CellpathError {
    return new CellpathError("invalid_graph", `${quotePath(this.#path)} ${problem}`);
  }
}

async function openSource(path: string): Promise<ByteSource & Disposable> {
  const refuse = (error: unknown): never => {
    throw fileError("read", path, error);
  };
  const stated = await sizeOfFile(path).catch(refuse);
  if (stated > MAX_GRAPH_BYTES) {
    const [actual, limit] = [stated, MAX_GRAPH_BYTES].map((bytes) => Math.ceil(bytes / 2 ** 20));
    const figures = `is ${actual} MB, over the limit of ${limit} MB`;
    throw new CellpathError("too_large", `${quotePath(path)} ${figures}. Use a smaller or coarser map.`);
  }
  const file = await Deno.open(path).catch(refuse);
  // An asynchronous read allocates on a pool thread, and the C library keeps that memory for each such thread.
  const read = (at: number, into: Uint8Array): Uint8Array => {
    try {
      file.seekSync(at, Deno.SeekMode.Start);
      for (let done = 0; done < into.length;) {
        done += file.readSync(into.subarray(done)) ?? refuse("it became shorter while it was open");
      }
      return into;
    } catch (error) {
      return refuse(error);
    }
  };
  return { size: file.statSync().size, read, [Symbol.dispose]: () => file.close() };
}
