// Every cell's neighbours, in one array and grouped by the face that they are behind.
//
// `lists` has two numbers for each cell: where its list ends, and how far before that each face's part starts, in five
// bits each. A list too long for five bits has the negative of its length there, and seven distances after its end.
// Two zeros are an empty list.

export interface Adjacency {
  readonly lists: Int32Array;
  readonly neighbours: Uint32Array;
}

/** Numbers per cell in `Adjacency.lists`. */
export const LIST_STRIDE = 2;

const DISTANCE_BITS = 5, MOST_IN_SHORT_LIST = 31, LONG_LIST_EXTRA = 7;

/** No cell's number has this bit. */
const MARK = 2 ** 31;

/** Where in `neighbours` those behind one of a cell's faces start. Face 6 gives the end of the last. */
export function faceStart(lists: Int32Array, neighbours: Uint32Array, cell: number, face: number): number {
  const end = lists[2 * cell], distances = lists[2 * cell + 1];
  return end - (distances < 0 ? neighbours[end + face] | 0 : distances >> 5 * face & 31);
}

export function neighbourCount(lists: Int32Array, cell: number): number {
  const distances = lists[LIST_STRIDE * cell + 1];
  return distances < 0 ? -distances : distances & MOST_IN_SHORT_LIST;
}

/** The room in `neighbours` that one list takes. */
export function listLength(count: number): number {
  return count > MOST_IN_SHORT_LIST ? count + LONG_LIST_EXTRA : count;
}

/** The most room that lists of so many neighbours in all can take. */
export function mostListsLength(count: number): number {
  return Math.ceil(count * listLength(MOST_IN_SHORT_LIST + 1) / (MOST_IN_SHORT_LIST + 1));
}

/** Where the room of a cell's list ends. */
export function listEnd(lists: Int32Array, cell: number): number {
  return lists[LIST_STRIDE * cell] + (lists[LIST_STRIDE * cell + 1] < 0 ? LONG_LIST_EXTRA : 0);
}

/** Records a list that was just written. `starts` has what `faceStart` is to give for the faces 0 to 6. */
export function setList(lists: Int32Array, neighbours: Uint32Array, cell: number, starts: Int32Array): void {
  const end = starts[6], count = end - starts[0];
  let distances = 0;
  if (count > MOST_IN_SHORT_LIST) {
    distances = -count;
    for (let face = 0; face <= 6; face++) neighbours[end + face] = end - starts[face];
  } else for (let face = 0; face < 6; face++) distances |= end - starts[face] << DISTANCE_BITS * face;
  lists[LIST_STRIDE * cell] = end;
  lists[LIST_STRIDE * cell + 1] = distances;
}

export function clearList(lists: Int32Array, cell: number): void {
  lists[LIST_STRIDE * cell] = lists[LIST_STRIDE * cell + 1] = 0;
}

/**
 * Closes the gaps among the lists in the first `used` numbers, and gives the room that they then take. It needs no
 * second array: each list's first neighbour makes way for a mark of its cell, by which one pass finds them in order.
 */
export function packLists({ lists, neighbours }: Adjacency, used: number): number {
  for (let cell = 0; LIST_STRIDE * cell < lists.length; cell++) {
    const count = neighbourCount(lists, cell), first = lists[LIST_STRIDE * cell] - count;
    if (count === 0) continue;
    lists[LIST_STRIDE * cell] = neighbours[first];
    neighbours[first] = MARK + cell;
  }
  let kept = 0;
  for (let at = 0; at < used;) {
    if (neighbours[at] < MARK) {
      at++;
      continue;
    }
    const cell = neighbours[at] & ~MARK, count = neighbourCount(lists, cell);
    neighbours[at] = lists[LIST_STRIDE * cell];
    lists[LIST_STRIDE * cell] = kept + count;
    for (const end = at + listLength(count); at < end; at++) neighbours[kept++] = neighbours[at];
  }
  return kept;
}
