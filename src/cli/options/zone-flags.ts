import type { Command } from "../../deps/commander.ts";

export function addObstacleFlags(command: Command): Command {
  const help = "zones (ED-269, ED-318, GeoJSON, KML or KMZ), or a JSON list of keep-outs; repeat it for more";
  return addExemptFlag(command.option("--obstacles <FILE>", help, collect));
}

export function addZoneFlags(command: Command): Command {
  const help = "zones to keep out of: ED-269, ED-318, GeoJSON, KML or KMZ; repeat it for more";
  return addExemptFlag(command.option("--zones <FILE>", help, collect));
}

export function addExemptFlag(command: Command): Command {
  return command.option("--exempt <ID>", "a zone that does not count; repeat it for more", collect);
}

function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
