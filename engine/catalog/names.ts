import { NAME_BYTES_MAX } from "../limits.ts";
import { encodeUtf8 } from "../types/bytes.ts";
import type { ColumnNote } from "./description.ts";

export function clip(text: string, bytes: number): string {
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(bytes)).read);
}

/** The longer of the first two parts gives way until the whole fits in a name. */
function joinParts(table: string, columns: string, label: string): string {
  const room = NAME_BYTES_MAX - label.length - (columns === "" ? 1 : 2);
  let [first, second] = [table, columns].map((part) => encodeUtf8(part).length);
  while (first + second > room) {
    if (first > second) first--;
    else second--;
  }
  return [clip(table, first), clip(columns, second), label].filter(Boolean).join("_");
}

/** The name that Postgres gives a constraint, such as `orders_id_key`, numbered if it is taken. */
export function generatedName(
  table: string,
  columns: readonly string[],
  label: string,
  taken: { has(name: string): boolean } = new Set(),
): string {
  for (let number = 0; ; number++) {
    const name = joinParts(table, columns.join("_"), `${label}${number || ""}`);
    if (!taken.has(name)) return name;
  }
}

export function notNullName(table: string, note: ColumnNote): string {
  return note.notNullName ?? generatedName(table, [note.name], "not_null");
}
