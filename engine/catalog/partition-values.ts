// The columns that folder names such as `year=2024/` make, and their types.
import { DEFAULT_ENVIRONMENT } from "../environment.ts";
import { SqlError } from "../errors.ts";
import { parseValue } from "../types/registry.ts";
import {
  BOOL,
  DATE,
  type Field,
  INT4,
  INT8,
  NUMERIC,
  type SqlType,
  TEXT,
  TIMESTAMP,
  TIMESTAMPTZ,
} from "../types/type.ts";
import type { Value } from "../types/value.ts";

/** A column with a value for each file. */
export interface PartitionColumn extends Field {
  readonly values: readonly Value[];
}

export const PARTITION_FOLDER = /^[^=.][^=]*=/;

const HIVE_NULL = "__HIVE_DEFAULT_PARTITION__";
/** What other writers put for NULL. In a column of text they are text. */
const OTHER_NULLS = ["", "NULL", "null"];

/** Under these names `07` is a number padded for sorting. Under any other it is a code, whose zeros matter. */
const PADDED_KEYS = /(^|_)(month|week|day|hour|minute|second|mm|dd|hh)$/i;

const INTEGER = /^(0|-?[1-9]\d*)$/;
const SPELLINGS: readonly (readonly [SqlType, RegExp])[] = [
  [INT4, INTEGER],
  [INT8, INTEGER],
  [NUMERIC, /^-?(0|[1-9]\d*)(\.\d+)?$/],
  [BOOL, /^(true|false)$/i],
  [DATE, /^\d{4}-\d\d-\d\d$/],
  [TIMESTAMP, /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?$/],
  [TIMESTAMPTZ, /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d(:?\d\d)?)$/],
];

/** A `%` that starts no escape of UTF-8 text stands for itself. */
export function unescaped(text: string): string {
  return text.replace(/(%(?!00)[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** The keys and values in the folders of a path. */
export function partitionsOf(path: string): Map<string, string> {
  const folders = path.split("/").slice(0, -1);
  return new Map(
    folders
      .filter((folder) => PARTITION_FOLDER.test(folder))
      .map((folder) => {
        const equals = folder.indexOf("=");
        return [unescaped(folder.slice(0, equals)), unescaped(folder.slice(equals + 1))];
      }),
  );
}

/** Undefined unless the type holds them all. */
function parseAll(texts: readonly string[], type: SqlType): Map<string, Value> | undefined {
  try {
    const present = type.name === "text" ? texts : texts.filter((text) => !OTHER_NULLS.includes(text));
    return new Map(present.map((text) => [text, parseValue(text, type, DEFAULT_ENVIRONMENT)]));
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

function spelledTypes(name: string, texts: readonly string[]): SqlType[] {
  const present = texts.filter((text) => !OTHER_NULLS.includes(text));
  if (present.length === 0) return [];
  if (PADDED_KEYS.test(name) && present.every((text) => /^\d\d?$/.test(text))) return [INT4];
  // Versions such as 1.1 and 1.10 are one number, and must stay apart.
  const numbers = new Set(present.map((text) => text.replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "")));
  return SPELLINGS.filter(([, spelling]) => present.every((text) => spelling.test(text)))
    .map(([type]) => type)
    .filter((type) => type !== NUMERIC || numbers.size === present.length);
}

/** `texts` has an entry for each file. `stored` is the column's type in the files, if they have it too. */
export function partitionColumn(
  name: string,
  texts: readonly (string | undefined)[],
  stored?: SqlType,
): PartitionColumn {
  const distinct = [...new Set(texts)].filter((text): text is string => text !== undefined && text !== HIVE_NULL);
  const candidates = [...(stored ? [stored] : []), ...spelledTypes(name, distinct)];
  const type = candidates.find((each) => parseAll(distinct, each)) ?? TEXT;
  const parsed = parseAll(distinct, type);
  return { name, type, values: texts.map((text) => parsed?.get(text ?? HIVE_NULL) ?? null) };
}
