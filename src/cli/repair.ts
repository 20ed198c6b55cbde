import type { Command } from "../deps/commander.ts";

export function addRepair(_: Command): void {}
