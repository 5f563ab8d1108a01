// Building text without passing the limit on a value's size.
import { VALUE_BYTES_MAX } from "../../limits.ts";
import { utf8Length } from "../../types/string/characters.ts";
import { checkValueSize } from "../../types/string/utf8.ts";

/** The most UTF-8 bytes that one UTF-16 unit takes. */
const BYTES_PER_UNIT_MAX = 3;

export function joinChecked(parts: readonly string[], separator = ""): string {
  const size = (measure: (text: string) => number): number =>
    parts.reduce((sum, part) => sum + measure(part), measure(separator) * (parts.length - 1));
  const units = size((text) => text.length);
  checkValueSize(units);
  if (units * BYTES_PER_UNIT_MAX > VALUE_BYTES_MAX) checkValueSize(size(utf8Length));
  return parts.join(separator);
}

export function repeatChecked(text: string, count: number): string {
  if (count <= 0) return "";
  checkValueSize(utf8Length(text) * count);
  return text.repeat(count);
}

/** Appending parts one by one leaves the garbage collector an object for each. */
const PARTS_JOINED = 256;

/** Text that grows piece by piece. */
export class TextBuilder {
  /** Only counted once the text is long enough for it to matter. */
  private bytes: number | undefined;
  private joined = "";
  private recent: string[] = [];
  private length = 0;

  get text(): string {
    this.join();
    return this.joined;
  }

  add(part: string): void {
    if ((this.length + part.length) * BYTES_PER_UNIT_MAX > VALUE_BYTES_MAX) {
      this.bytes = (this.bytes ?? utf8Length(this.text)) + utf8Length(part);
      checkValueSize(this.bytes);
    }
    this.length += part.length;
    if (this.recent.push(part) === PARTS_JOINED) this.join();
  }

  private join(): void {
    this.joined += this.recent.join("");
    this.recent = [];
  }
}
