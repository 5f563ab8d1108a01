// Postgres counts and orders text by code point, where JavaScript does both by UTF-16 unit.

const SURROGATE = /[\ud800-\udfff]/;

function isSurrogate(unit: number): boolean {
  return unit >= 0xd800 && unit < 0xe000;
}

export function compareText(a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(i);
    if (x !== y) return (isSurrogate(x) ? x + 0x10000 : x) - (isSurrogate(y) ? y + 0x10000 : y);
  }
  return a.length - b.length;
}

export function characterCount(text: string): number {
  if (!SURROGATE.test(text)) return text.length;
  let count = 0;
  for (let at = 0; at < text.length; at += unitsAt(text, at)) count++;
  return count;
}

/** The UTF-16 length of the character at `at`. */
export function unitsAt(text: string, at: number): number {
  return isSurrogate(text.charCodeAt(at)) ? 2 : 1;
}

/** The UTF-16 index `count` characters after `from`, or the end of the text. */
export function skipCharacters(text: string, count: number, from = 0): number {
  let at = from;
  for (let left = count; left > 0 && at < text.length; left--) at += unitsAt(text, at);
  return at;
}

/** Characters from `start` up to `end`, both counted from 0. */
export function sliceCharacters(text: string, start: number, end: number): string {
  const from = skipCharacters(text, start);
  return text.slice(from, skipCharacters(text, end - Math.max(start, 0), from));
}

export function characterAt(text: string, at: number): string {
  return text.slice(at, at + unitsAt(text, at));
}

export function withoutTrailingSpaces(text: string): string {
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}

export function utf8Length(text: string): number {
  let bytes = text.length;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit >= 0x80) bytes += unit < 0x800 || isSurrogate(unit) ? 1 : 2;
  }
  return bytes;
}

/** What C's `isspace` accepts. */
export function isSpace(character: string | undefined): boolean {
  return character !== undefined && (character === " " || (character >= "\t" && character <= "\r"));
}
