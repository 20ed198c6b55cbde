import { renaming, type Wording } from "../../../support/message.ts";

/** The page's names for the request's fields. It has no control for the fields that remedies need. */
export const PAGE_WORDING: Wording = {
  ...renaming({
    method: "The method",
    obstacles: "keep-outs",
    budgetMs: "The budget",
    "set[0].cylinder.radius": "The radius",
    takeoff: "the take-off",
    land: "the landing",
    minZ: "the lowest z",
    maxZ: "the highest z",
    margin: "The margin",
    maxSpeed: "The speed",
    maxAcceleration: "The acceleration",
  }),
  canSet: () => false,
};
