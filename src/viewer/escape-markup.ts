/** Keeps a user's text from being read as HTML or SVG. Control characters, which XML forbids, are replaced. */
export function escapeMarkup(text: string): string {
  return text.replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`).replace(
    /[\p{Cc}\ufffe\uffff]/gu,
    "\ufffd",
  );
}
