import { viewOf } from "../../support/bytes.ts";
import { counted } from "../../support/counts.ts";
import type { MapSource } from "../map-source.ts";
import { BATCH_POINTS, cutShort, type Visit } from "./cloud.ts";

/** A number type of a binary file. */
export interface Scalar {
  readonly size: number;
  readonly get: (view: DataView, at: number, isLittleEndian: boolean) => number;
}

/** Float, signed or unsigned, and the size in bytes. */
export const SCALARS = {
  F4: { size: 4, get: (view, at, little) => view.getFloat32(at, little) },
  F8: { size: 8, get: (view, at, little) => view.getFloat64(at, little) },
  I1: { size: 1, get: (view, at) => view.getInt8(at) },
  I2: { size: 2, get: (view, at, little) => view.getInt16(at, little) },
  I4: { size: 4, get: (view, at, little) => view.getInt32(at, little) },
  I8: { size: 8, get: (view, at, little) => Number(view.getBigInt64(at, little)) },
  U1: { size: 1, get: (view, at) => view.getUint8(at) },
  U2: { size: 2, get: (view, at, little) => view.getUint16(at, little) },
  U4: { size: 4, get: (view, at, little) => view.getUint32(at, little) },
  U8: { size: 8, get: (view, at, little) => Number(view.getBigUint64(at, little)) },
} as const satisfies Record<string, Scalar>;

/** Records of one length, back to back. */
export interface Records {
  readonly start: number;
  readonly count: number;
  readonly length: number;
}

const BATCH_BYTES = 1 << 20;

/** @throws CellpathError `invalid_map` unless the records fit before `end`. */
export function checkRoom({ start, count, length }: Records, end: number): void {
  if (start + count * length <= end) return;
  throw cutShort(counted(count, "point"), counted(Math.max(Math.floor((end - start) / length), 0), "point"));
}

/** Visits the records in batches of `BATCH_POINTS` at most, with the share of them that is done. */
export function forEachBatch(
  source: MapSource,
  { start, count, length }: Records,
  visit: (view: DataView, count: number, share: number) => void,
): void {
  const batch = Math.min(Math.ceil(BATCH_BYTES / length), BATCH_POINTS);
  for (let done = 0; done < count; done += batch) {
    const taken = Math.min(batch, count - done);
    visit(viewOf(source.read(start + done * length, taken * length)), taken, (done + taken) / count);
  }
}

/** Streams the points of little-endian records that hold x, y and z at fixed offsets. */
export function scanRecords(
  source: MapSource,
  records: Records,
  axes: readonly { readonly offset: number; readonly scalar: Scalar }[],
  visit: Visit,
): void {
  const xyz = new Float64Array(3 * BATCH_POINTS), { length } = records;
  forEachBatch(source, records, (view, count, share) => {
    axes.forEach(({ offset, scalar: { get } }, axis) => {
      for (let i = 0; i < count; i++) xyz[3 * i + axis] = get(view, offset + i * length, true);
    });
    visit(xyz, count, share);
  });
}
