import type { Workspace } from "../planning/refine/workspace.ts";
import { ConvexRegion } from "../planning/walls/convex-region.ts";
import { Walls } from "../planning/walls/walls.ts";

/** Each goes with a workspace's pool, which outlasts a reload. */
const REGIONS = new WeakMap<Workspace["pool"], ConvexRegion>();

/** What finds the walls that a margin is kept from. A workspace gets one when it is first needed. */
export function regionFor({ pool }: Workspace): ConvexRegion {
  if (!REGIONS.has(pool)) REGIONS.set(pool, new ConvexRegion(new Walls({ withBounds: false })));
  return REGIONS.get(pool)!;
}
