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

/** Text that grows piece by piece. */
export class TextBuilder {
  /** Only counted once the text is long enough for it to matter. */
  private bytes: number | undefined;
  text = "";

  add(part: string): void {
    if ((this.text.length + part.length) * BYTES_PER_UNIT_MAX > VALUE_BYTES_MAX) {
      this.bytes = (this.bytes ?? utf8Length(this.text)) + utf8Length(part);
      checkValueSize(this.bytes);
    }
    this.text += part;
  }
}
