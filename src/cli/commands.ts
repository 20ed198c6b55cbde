import type { Command } from "../deps/commander.ts";
import { addBuild } from "./build.ts";
import { addCheck } from "./check.ts";
import { addCity } from "./city.ts";
import { addInspect } from "./inspect.ts";
import { addPlan } from "./plan.ts";
import { addRepair } from "./repair.ts";
import { addServe } from "./serve.ts";
import { addValidate } from "./validate.ts";
import { addView } from "./view.ts";

/** In the order of the help. Each loads its own code only when it runs. */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  addBuild,
  addInspect,
  addView,
  addPlan,
  addValidate,
  addRepair,
  addServe,
  addCheck,
  addCity,
];
