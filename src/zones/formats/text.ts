import { isUtf8 } from "node:buffer";
import { decodeText, utf16Encoding } from "../../maps/io/text-encoding.ts";

/** Names may be ids, so a file in the Western code page must give the same ones as it would in UTF-8. */
export function decodeZoneText(bytes: Uint8Array): string {
  if (utf16Encoding(bytes) || bytes[0] === 0xef || isUtf8(bytes)) return decodeText(bytes);
  return new TextDecoder("windows-1252").decode(bytes);
}
