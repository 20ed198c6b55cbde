import type { Command } from "../deps/commander.ts";
import { addBuild } from "./commands/build.ts";
import { addCheck } from "./commands/check.ts";
import { addCity } from "./commands/city.ts";
import { addInspect } from "./commands/inspect.ts";
import { addPlan } from "./commands/plan.ts";
import { addRepair } from "./commands/repair.ts";
import { addServe } from "./commands/serve.ts";
import { addTrajectory } from "./commands/trajectory.ts";
import { addValidate } from "./commands/validate.ts";
import { addView } from "./commands/view.ts";
import { addZones } from "./commands/zones.ts";

/** In the order of the help. Each loads its own code only when it runs. */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  addBuild,
  addInspect,
  addView,
  addPlan,
  addTrajectory,
  addValidate,
  addRepair,
  addServe,
  addZones,
  addCheck,
  addCity,
];
