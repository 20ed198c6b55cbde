import type { FreeSpace } from "../../airspace/free-space.ts";
import type { Boxes } from "../../geometry/boxes.ts";
import { norm, type Point } from "../../geometry/point.ts";
import { faceStart } from "../../graph/neighbour-lists.ts";
import { LANDMARK_COUNT, type Landmarks, stepOf } from "../../graph/landmarks.ts";

/** The most neighbours of the goal's cell that help to tell how far the goal is from each landmark. */
const MAX_NEIGHBOURS = 256;

/**
 * Estimates the way to a goal by the triangle inequality: it is no shorter than the difference of its two ends'
 * distances from any landmark (Goldberg and Harrelson, 2005). Obstacles, fences and limits only add to a way's cost, so
 * that holds among them too. The stored distances are a little off, so this is no proven bound. It is always finite.
 */
export class Guide {
  #space!: FreeSpace;
  #landmarks: Landmarks = new Uint16Array();
  #step = NaN;
  /** Per landmark, the least and the most steps that the goal can be from it. */
  readonly #least = new Int32Array(LANDMARK_COUNT);
  readonly #most = new Int32Array(LANDMARK_COUNT);

  /** Turns to a goal in a cell. Says whether the landmarks can guide a search to it. */
  begin(space: FreeSpace, [x, y, z]: Point, cell: number): boolean {
    const { landmarks, cells, lists, neighbours } = space;
    if (!landmarks) return false;
    this.#space = space;
    this.#landmarks = landmarks;
    this.#step = stepOf(landmarks);
    const least = this.#least.fill(0), most = this.#most.fill(2 ** 16), first = faceStart(lists, neighbours, cell, 0);
    const end = Math.min(faceStart(lists, neighbours, cell, 6), first + MAX_NEIGHBOURS);
    // A large cell's own centre says little about a point in it.
    for (let edge = first; edge <= end; edge++) {
      const near = space.builtCellOf(edge < end ? neighbours[edge] : cell);
      const reach = Math.ceil(fromCentre(cells, near, x, y, z) / this.#step);
      for (let i = 0; i < LANDMARK_COUNT; i++) {
        least[i] = Math.max(least[i], landmarks[LANDMARK_COUNT * near + i] - reach);
        most[i] = Math.min(most[i], landmarks[LANDMARK_COUNT * near + i] + reach);
      }
    }
    for (let i = 0; i < LANDMARK_COUNT; i++) if (least[i] > most[i]) [least[i], most[i]] = [most[i], least[i]];
    return least.some((steps) => steps > 0);
  }

  /**
   * Whether the landmark that tells most about a cell's way lies beyond the goal. One behind the start is a poorer guide:
   * every dead end that leads away from it seems to lead to the goal.
   */
  leadsToGoal(cell: number): boolean {
    const landmarks = this.#landmarks, at = LANDMARK_COUNT * this.#space.builtCellOf(cell);
    let beyond = 0, behind = 0;
    for (let i = 0; i < LANDMARK_COUNT; i++) {
      const nearer = landmarks[at + i] - (this.#least[i] + this.#most[i]) / 2;
      beyond = Math.max(beyond, nearer);
      behind = Math.max(behind, -nearer);
    }
    return beyond >= behind;
  }

  /** In voxels, from the centre of one of the graph's own cells. */
  fromCell(cell: number): number {
    const landmarks = this.#landmarks, least = this.#least, most = this.#most;
    let steps = 0;
    for (let i = 0, at = LANDMARK_COUNT * cell; i < LANDMARK_COUNT; i++, at++) {
      steps = Math.max(steps, landmarks[at] - most[i], least[i] - landmarks[at]);
    }
    return this.#step * steps;
  }

  /** In voxels, from a point of any cell. */
  fromPoint(cell: number, x: number, y: number, z: number): number {
    const built = this.#space.builtCellOf(cell);
    return this.fromCell(built) - fromCentre(this.#space.cells, built, x, y, z);
  }
}

export function fromCentre(cells: Boxes, cell: number, x: number, y: number, z: number): number {
  const at = 6 * cell;
  return norm(
    x - (cells[at] + cells[at + 3]) / 2,
    y - (cells[at + 1] + cells[at + 4]) / 2,
    z - (cells[at + 2] + cells[at + 5]) / 2,
  );
}
