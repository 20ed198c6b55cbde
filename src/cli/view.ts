import type { Command } from "../deps/commander.ts";

export function addView(_: Command): void {}
