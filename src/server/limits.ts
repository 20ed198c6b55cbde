/** Requests to plan or validate that are being read, waiting or running. One more gets `busy`. */
export const MAX_REQUESTS = 64;

/** The same for edits of obstacles. */
export const MAX_EDITS = 64;

/** Room for every request and edit under way, and half as many idle. Past it, the longest idle is closed. */
export const MAX_CONNECTIONS = 192;

export const MAX_BODY_BYTES = 128 * 1024;
export const MAX_BODY_DEPTH = 8;
export const MAX_BODY_VALUES = 20_000;

/** A body with a trajectory's pieces may be as large as any reply, but only one such is read at a time. */
export const MAX_PIECES_BODY_BYTES = 2 * 2 ** 20;
export const MAX_PIECES_BODY_VALUES = 130_000;

/** One of up to this length, about 1,300 pieces, is read at any memory budget. */
export const ASSURED_PIECES_BODY_BYTES = 512 * 1024;

/** Of all the requests under way together. Decoded, a value takes some 40 bytes in each thread that holds it. */
export const MAX_HELD_VALUES = 32_000;

/** A body that takes longer to arrive is refused, so that a stalled client cannot keep its place in the queue. */
export const MAX_BODY_MS = 2000;

/** Three float32. A scan may be as large as a turn of a lidar with 128 beams and 1,024 columns. */
export const BYTES_PER_RETURN = 12, MAX_SCAN_BYTES = 131_072 * BYTES_PER_RETURN;

/** Scans that are being read, waiting or in use, and their bodies together. One more gets `busy`. */
export const MAX_SCANS = 4, MAX_HELD_SCAN_BYTES = 2 * MAX_SCAN_BYTES;

/** In a list of what was sensed. */
export const MAX_SENSED_BOXES = 4096;

/** How long refinement may go on after a stop. */
export const WRAP_UP_MS = 2000;
