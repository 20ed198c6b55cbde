import { isUtf8 } from "node:buffer";
import { decodeText, utf16Encoding } from "../../maps/io/text-encoding.ts";

/** Names may be ids, so a file in an older code page should give the same ones as it would in UTF-8. */
export function decodeZoneText(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  if (utf16Encoding(bytes) || isUtf8(bytes)) return text;
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(text)?.[1];
  const hasSomeUtf8 = /[^\p{ASCII}\uFFFD]/u.test(text) || bytes[0] === 0xef;
  const encoding = declared && !/^utf/i.test(declared) ? declared : hasSomeUtf8 ? "utf-8" : "windows-1252";
  try {
    return encoding === "utf-8" ? text : new TextDecoder(encoding).decode(bytes);
  } catch {
    // The name is no known encoding's. The syntax is ASCII in any case.
    return text;
  }
}
