// Placed zones as live keep-outs, which are limited in number, in corners and in the cells that they may cut.
import { MAX_OBSTACLES, type Obstacle, type Shape } from "../airspace/keep-out.ts";
import { MAX_TOTAL_CORNERS } from "../airspace/obstacle-set.ts";
import { type GridFrame, toMetres } from "../geometry/grid-frame.ts";
import { isCircle, isSimple, type Point2 } from "../geometry/outline.ts";
import { MAX_CORNERS } from "../geometry/schemas.ts";
import { CellpathError } from "../support/errors.ts";
import { listZones, type PlacedVolume, type PlacedZone } from "./place-zones.ts";
import { coarsened, type Strip, stripsOf, throughAllLayers } from "./placing/runs.ts";

/** Starts the id of each keep-out that stands for a zone. */
export const ZONE_PREFIX = "zone:";

/** Leaves room in an id for the prefix, and for two numbers. */
const MAX_ID_LENGTH = 48;

/** An outline matters more than the height of a lid, so squares of terrain grow to this many of its steps first. */
const BLOCKS_PER_TILE = 8;

/** Voxels under one keep-out: half of what a planner will draw, which leaves room for the clearance. */
const MAX_AREA = 2 ** 22;

/** Sets that a planner may refuse before more zones lose their heights. */
const TRIES_WITH_HEIGHTS = 5;

/** A set of keep-outs, and the voxels in each step of its outlines and in each side of its level squares. */
interface Offer {
  readonly keepOuts: Obstacle[];
  readonly block: number;
  readonly tile: number;
}

/** Keep-outs that block just the zones' voxels, or null if they would be too many or have too many corners. */
export function exactKeepOuts(zones: readonly PlacedZone[], frame: GridFrame): Obstacle[] | null {
  return offersOf(zones, frame, 1).next().value?.keepOuts ?? null;
}

/**
 * Offers `apply` ever coarser keep-outs, each set of which holds all of every zone, until it takes one without throwing
 * `too_large`. Gives that set.
 *
 * @throws CellpathError `too_large` if it takes none, or what `apply` throws.
 */
export async function applyAsKeepOuts(
  zones: readonly PlacedZone[],
  frame: GridFrame,
  apply: (keepOuts: Obstacle[]) => unknown,
  warn: (text: string) => void,
): Promise<Obstacle[]> {
  // Over terrain a lid cuts every cell under it, however coarse it is. A zone of full height cuts only those at its rim.
  const layers = frame.size[2], refused = new Set<string>();
  const limited = zones.filter((zone) => hasHeights(zone, layers)).map((zone) => ({ zone, area: areaOf(zone) }))
    .sort((a, b) => b.area - a.area).map(({ zone }) => zone);
  for (let count = 0;; count = Math.max(2 * count, 1)) {
    const raised = new Set(limited.slice(0, count)), isLast = count >= limited.length;
    const offered = zones.map((zone) => raised.has(zone) ? atEveryHeight(zone, layers) : zone);
    let tries = 0;
    for (const offer of offersOf(offered, frame)) {
      const key = JSON.stringify(offer.keepOuts);
      if (refused.has(key)) continue;
      try {
        await apply(offer.keepOuts);
        if (offer.tile > 1 || count > 0) warn(describeGrowth(offered, [...raised], offer, frame.resolution));
        return offer.keepOuts;
      } catch (error) {
        if (!(error instanceof CellpathError && error.code === "too_large")) throw error;
      }
      refused.add(key);
      if (++tries === TRIES_WITH_HEIGHTS && !isLast) break;
    }
    if (isLast) break;
  }
  throw new CellpathError(
    "too_large",
    "Even as plain boxes the zones do not fit the limits on keep-outs. Nothing was changed. " +
      "Build them into the graph with --zones, or remove other keep-outs.",
  );
}

/** From the finest on, the sets that keep to the limits on number and corners. */
function* offersOf(
  zones: readonly PlacedZone[],
  frame: GridFrame,
  maxTile = 2 * BLOCKS_PER_TILE * Math.max(frame.size[0], frame.size[1]),
): Generator<Offer, undefined> {
  const ids = idsOf(zones);
  for (let tile = 1; tile <= maxTile; tile *= 2) {
    const block = Math.max(tile / BLOCKS_PER_TILE, 1);
    const forms = zones.map(({ volumes }) => volumes.map((volume) => formsOf(volume, frame, block, tile)));
    // A true outline has the fewest corners, but coarse steps cut fewer cells.
    for (const form of block === 1 ? ["truest"] as const : ["truest", "stepped"] as const) {
      const keepOuts = forms.flatMap((volumes, i) => named(ids[i], volumes.flatMap((each) => each[form])));
      // A service takes one more, which records the map that they were cut to.
      if (keepOuts.length < MAX_OBSTACLES && cornersOf(keepOuts) <= MAX_TOTAL_CORNERS) yield { keepOuts, block, tile };
    }
  }
}

function hasHeights({ volumes }: PlacedZone, layers: number): boolean {
  return volumes.some(({ runs }) => runs.some(({ bottom, top }) => bottom > 0 || top < layers));
}

function areaOf({ volumes }: PlacedZone): number {
  return volumes.flatMap(({ runs }) => runs).reduce((sum, { first, end }) => sum + end - first, 0);
}

function atEveryHeight(zone: PlacedZone, layers: number): PlacedZone {
  const volumes = zone.volumes.map(({ runs, outline }) => ({ runs: throughAllLayers(runs, layers), outline }));
  return { ...zone, volumes };
}

function describeGrowth(
  zones: readonly PlacedZone[],
  raised: readonly PlacedZone[],
  { block, tile }: Offer,
  resolution: number,
): string {
  const metres = (voxels: number): number => Number((voxels * resolution).toPrecision(6));
  const hasSquares = tile > 1 && zones.some(({ volumes }) => !volumes.every(isLevel));
  const changes = [
    raised.length > 0 && `every height is blocked in ${listZones(raised.map(({ id }) => id))}`,
    block > 1 && `outlines are rounded out to steps of up to ${metres(block)} m`,
    hasSquares && `limits above ground are level over squares of ${metres(tile)} m`,
  ];
  return `To fit the limits on keep-outs, more is blocked than must be: ${changes.filter(Boolean).join("; ")}. ` +
    "Build the zones into the graph with --zones to keep them exact.";
}

/** Two ways to write a volume: in steps, and by its own outline where that is possible and no longer. */
function formsOf(
  volume: PlacedVolume,
  frame: GridFrame,
  block: number,
  tile: number,
): { stepped: Shape[]; truest: Shape[] } {
  const runs = coarsened(volume.runs, block, tile), { outline } = volume;
  const width = runs.reduce((most, { end }) => Math.max(most, end), 0) -
    runs.reduce((least, { first }) => Math.min(least, first), Infinity);
  const maxRows = Math.max(MAX_AREA / (width * block * block), 1);
  const stepped = stripsOf(runs, MAX_CORNERS / 4, maxRows).map((strip) => shapeOf(strip, frame, block));
  if (!outline || !isLevel({ runs }) || runs.at(-1)!.row - runs[0].row > maxRows) return { stepped, truest: stepped };
  const heights = heightsOf(runs[0].bottom, runs[0].top, frame);
  if (isCircle(outline)) return { stepped, truest: [{ cylinder: { ...outline, ...heights } }] };
  const isUsable = outline.length <= Math.min(cornersOf(stepped), MAX_CORNERS) && isSimple(outline);
  return { stepped, truest: isUsable ? [{ prism: { polygon: outline, ...heights } }] : stepped };
}

function isLevel({ runs }: Pick<PlacedVolume, "runs">): boolean {
  return runs.every(({ bottom, top }) => bottom === runs[0].bottom && top === runs[0].top);
}

function shapeOf(strip: Strip, frame: GridFrame, block: number): Shape {
  const at = (x: number, y: number, z = 0) => toMetres(frame, [x * block, y * block, z]);
  const [x0, y0, bottom, x1, y1, top] = strip[0];
  if (strip.length === 1) return { box: { min: at(x0, y0, bottom), max: at(x1, y1, top) } };
  const side = (face: number): Point2[] =>
    strip.flatMap((box, i) => [
      ...strip[i - 1]?.[face] === box[face] ? [] : [at(box[face], box[1])],
      ...strip[i + 1]?.[face] === box[face] ? [] : [at(box[face], box[4])],
    ]).map(([x, y]) => [x, y]);
  return { prism: { polygon: [...side(3), ...side(0).reverse()], ...heightsOf(bottom, top, frame) } };
}

function heightsOf(bottom: number, top: number, frame: GridFrame): { minZ?: number; maxZ?: number } {
  const [minZ, maxZ] = [bottom, top].map((z) => toMetres(frame, [0, 0, z])[2]);
  return { ...bottom > 0 && { minZ }, ...top < frame.size[2] && { maxZ } };
}

function cornersOf(shapes: readonly Shape[]): number {
  return shapes.reduce((sum, { prism }) => sum + (prism?.polygon.length ?? 0), 0);
}

function named(id: string, shapes: readonly Shape[]): Obstacle[] {
  return shapes.map((shape, i) => ({ id: i === 0 ? id : `${id}:${i + 1}`, ...shape }));
}

/** As near to each zone's own id as the syntax of a keep-out's allows. */
function idsOf(zones: readonly PlacedZone[]): string[] {
  const taken = new Set<string>();
  return zones.map((zone) => {
    const plain = zone.id.normalize("NFKD").replace(/\p{M}/gu, "").replace(/[^\w.-]+/g, "_").slice(0, MAX_ID_LENGTH);
    let id = plain;
    for (let number = 2; taken.has(id); number++) id = `${plain}.${number}`;
    taken.add(id);
    return ZONE_PREFIX + id;
  });
}
