import type { Command, Option } from "../../deps/commander.ts";
import { CellpathError, quotePath } from "../../support/errors.ts";
import type { FlagNames } from "./flag-names.ts";

type Values = Record<string, unknown>;

/** A file, with the options that followed its `--for`. */
export type FileLayer = { readonly map: string };

/** Gives the options that follow `--for FILE`, and are in its group of the help, to that file alone. */
export class LayerFlags {
  readonly #command: Command;
  readonly #scoped: Option[];
  /** The options before any `--for` are under undefined. */
  readonly #byFile = new Map<string | undefined, Values>();
  #file: string | undefined;

  /** Call it once the command has all its options. */
  constructor(command: Command) {
    const scope = command.options.find(({ long }) => long === "--for")!;
    this.#command = command;
    this.#scoped = command.options.filter((each) => each !== scope && each.helpGroupHeading === scope.helpGroupHeading);
    command.on("option:for", (file: string) => {
      this.#endScope();
      this.#file = file;
    });
  }

  /** @throws CellpathError `invalid_request` if a `--for` names none of the files. */
  sort<Flags>(maps: readonly string[]): { shared: Flags; layers: FileLayer[]; ground?: FileLayer; names: FlagNames } {
    this.#endScope();
    const { for: _, ground, ...flags } = this.#command.opts();
    const stray = this.#byFile.keys().find((file) => file !== undefined && file !== ground && !maps.includes(file));
    if (stray !== undefined) {
      throw new CellpathError(
        "invalid_request",
        `--for ${quotePath(stray)} is none of the maps. Write it just as it is among them, or after --ground.`,
      );
    }
    const layerOf = (map: string): FileLayer => ({ ...this.#byFile.get(map), map });
    const names = ["ground", ...maps.map((_, i) => `maps[${i}]`)]
      .flatMap((file) => this.#scoped.map((option) => [`${file}.${option.attributeName()}`, option.long!]));
    return {
      shared: { ...flags, ...this.#byFile.get(undefined) } as Flags,
      layers: maps.map(layerOf),
      ground: ground === undefined ? undefined : layerOf(ground),
      names: { ...Object.fromEntries(names), maps: "MAP" },
    };
  }

  #endScope(): void {
    const values = this.#byFile.get(this.#file) ?? {};
    for (const name of this.#scoped.map((option) => option.attributeName())) {
      values[name] = this.#command.getOptionValue(name) ?? values[name];
      this.#command.setOptionValue(name, undefined);
    }
    this.#byFile.set(this.#file, values);
  }
}
