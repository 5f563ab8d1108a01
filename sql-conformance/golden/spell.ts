// Spells a result as the lines of a golden file.
import { createHash } from "node:crypto";
import type { Field } from "../wire/client.ts";

export type Row = readonly (Buffer | null)[];

/** Longer results are kept as a hash. */
const ROWS_SHOWN_MAX = 24;
const CHARACTERS_SHOWN_MAX = 4000;

/** Each type's OID, and that of its array. */
const TYPES: Readonly<Record<string, readonly number[]>> = {
  bool: [16, 1000],
  bytea: [17, 1001],
  char: [18, 1002],
  name: [19, 1003],
  int8: [20, 1016],
  int2: [21, 1005],
  int4: [23, 1007],
  text: [25, 1009],
  oid: [26, 1028],
  json: [114, 199],
  float4: [700, 1021],
  float8: [701, 1022],
  bpchar: [1042, 1014],
  varchar: [1043, 1015],
  date: [1082, 1182],
  time: [1083, 1183],
  timestamp: [1114, 1115],
  timestamptz: [1184, 1185],
  interval: [1186, 1187],
  timetz: [1266, 1270],
  numeric: [1700, 1231],
  regtype: [2206, 2211],
  record: [2249, 2287],
  uuid: [2950, 2951],
  jsonb: [3802, 3807],
};

/** Modifiers of variable-length types count the four bytes of a length word. */
const LENGTH_WORD = 4;

function spellModifier(type: string, modifier: number): string {
  const size = modifier - LENGTH_WORD;
  if (modifier < 0) return "";
  if (type === "numeric") return `(${size >> 16},${((size & 0x7ff) ^ 1024) - 1024})`;
  if (type === "interval") return `(0x${modifier.toString(16)})`;
  return `(${type === "varchar" || type === "bpchar" ? size : modifier})`;
}

function spellField({ name, oid, modifier }: Field): string {
  const [type, oids] = Object.entries(TYPES).find(([, each]) => each.includes(oid)) ?? [String(oid), []];
  return `${spellText(name)}:${type}${spellModifier(type, modifier)}${oids[1] === oid ? "[]" : ""}`;
}

/** Quotes text that could be taken for something else, or that an editor would change. */
function spellText(text: string): string {
  return /^$|^NULL$|^['\s]|\s$|[|\p{Cc}]/u.test(text) ? `'${JSON.stringify(text).slice(1, -1)}'` : text;
}

function spellRows(rows: readonly Row[], sort: boolean, spell: (cell: Buffer) => string): string[] {
  const lines = rows.map((row) => row.map((cell) => (cell === null ? "NULL" : spell(cell))).join(" | ") || "()");
  return sort ? lines.sort() : lines;
}

function hash(lines: readonly string[]): string {
  return createHash("sha256").update(lines.join("\n")).digest("hex").slice(0, 16);
}

export function spellResult(fields: readonly Field[], rows: readonly Row[], sort: boolean): string[] {
  const lines = spellRows(rows, sort, (cell) => spellText(cell.toString()));
  const long = lines.length > ROWS_SHOWN_MAX || lines.join().length > CHARACTERS_SHOWN_MAX;
  const header = fields.map(spellField).join(" | ") || "()";
  return [header, ...(long ? [`${lines.length} rows hashing to ${hash(lines)}`] : lines)];
}

export function spellBinary(rows: readonly Row[], sort: boolean): string {
  return `binary hashing to ${hash(spellRows(rows, sort, (cell) => cell.toString("hex")))}`;
}
