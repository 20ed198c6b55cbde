import { CellpathError, partsOf, quotePath } from "../support/errors.ts";
import { joined } from "../support/message.ts";
import { detectFormat } from "./detect-format.ts";
import type { MapFormat } from "./formats/map-format.ts";
import { gunzip, isGzip } from "./io/gunzip.ts";
import { FileSource, type MapSource, MemorySource } from "./io/map-source.ts";
import { FORMAT_FIELDS, type FormatOptions } from "./map-options.ts";
import { OutsideWindow, type ReadMap, type ReadSettings, unsuitableOption } from "./reader.ts";

/** An open map, unpacked, whose format is known. Its errors name it. */
export class MapFile implements Disposable {
  readonly format: MapFormat;
  readonly #source: MapSource;
  readonly #path: string | undefined;
  readonly #subject: string | undefined;

  private constructor(source: MapSource, path: string | undefined, subject: string | undefined) {
    this.format = detectFormat(source, path);
    this.#source = source;
    this.#path = path;
    this.#subject = subject;
  }

  /**
   * `subject` completes "Cannot use", and is in every error. Without it a path is in those about the file's content.
   *
   * @throws CellpathError `file_error`, `invalid_map` or `too_large`.
   */
  static async open(input: string | Uint8Array, subject?: string): Promise<MapFile> {
    const path = typeof input === "string" ? input : undefined;
    let source: MapSource = typeof input === "string" ? await FileSource.open(input) : new MemorySource(input);
    try {
      if (isGzip(source)) {
        const unpacked = await gunzip(source, (start) => detectFormat(start, path));
        source[Symbol.dispose]();
        source = unpacked;
      }
      return new MapFile(source, path, subject);
    } catch (error) {
      source[Symbol.dispose]();
      throw named(error, path, subject);
    }
  }

  takes(option: keyof FormatOptions): boolean {
    return this.format.options?.includes(option) ?? false;
  }

  /** @throws CellpathError `invalid_map`, `too_large`, or `invalid_request` for an option that does not suit it. */
  async read(settings: Omit<ReadSettings, "path">): Promise<ReadMap> {
    try {
      const unsupported = givenOptions(settings).find((option) => !this.takes(option));
      if (unsupported) {
        throw unsuitableOption(
          unsupported,
          `is not for this file, which is read as ${this.format.name}. Leave it out.`,
        );
      }
      return await this.format.read(this.#source, { ...settings, path: this.#path });
    } catch (error) {
      throw named(error, this.#path, this.#subject);
    }
  }

  [Symbol.dispose](): void {
    this.#source[Symbol.dispose]();
  }
}

export function givenOptions(options: FormatOptions): (keyof FormatOptions)[] {
  return (Object.keys(FORMAT_FIELDS) as (keyof FormatOptions)[]).filter((key) => (options[key] ?? false) !== false);
}

function named(error: unknown, path: string | undefined, subject: string | undefined): unknown {
  if (!(error instanceof CellpathError)) return error;
  if (path !== undefined && error.code !== "invalid_request") subject ??= `${quotePath(path)} as a map`;
  if (!subject) return error;
  const text = joined(`Cannot use ${subject}. `, partsOf(error));
  return error instanceof OutsideWindow ? new OutsideWindow(text) : new CellpathError(error.code, text);
}
