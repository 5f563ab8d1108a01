import type { TypeName } from "../types/type.ts";
import { AGGREGATE_FUNCTIONS } from "./aggregate/index.ts";
import { ARRAY_FUNCTIONS } from "./array/index.ts";
import { CATALOG_FUNCTIONS } from "./catalog/index.ts";
import { DATETIME_FUNCTIONS } from "./datetime/index.ts";
import type { Entry, SqlFunction } from "./entry.ts";
import { GENERAL_FUNCTIONS } from "./general/index.ts";
import { JSON_FUNCTIONS } from "./json/index.ts";
import { NUMBER_FUNCTIONS } from "./number/index.ts";
import type { Cast } from "./scalar.ts";
import { TIME_SERIES_FUNCTIONS } from "./series/index.ts";
import { type FunctionKey, keyOf } from "./signature.ts";
import { spreadTwins } from "./spread.ts";
import { STRING_FUNCTIONS } from "./string/index.ts";
import { VECTOR_FUNCTIONS } from "./vector/index.ts";
import { WINDOW_FUNCTIONS } from "./window/index.ts";

/** Every function, operator and cast, under the heading that the manual gives it. */
export const FUNCTION_FAMILIES: Readonly<Record<string, readonly Entry[]>> = {
  "Comparison and session": GENERAL_FUNCTIONS,
  Mathematics: NUMBER_FUNCTIONS,
  "Strings and patterns": STRING_FUNCTIONS,
  "Date and time": DATETIME_FUNCTIONS,
  "Time series": TIME_SERIES_FUNCTIONS,
  Arrays: ARRAY_FUNCTIONS,
  JSON: JSON_FUNCTIONS,
  Vectors: VECTOR_FUNCTIONS,
  Catalog: CATALOG_FUNCTIONS,
  Aggregates: AGGREGATE_FUNCTIONS,
  Windows: WINDOW_FUNCTIONS,
};

const byKey = new Map<FunctionKey, SqlFunction>();
const byName = new Map<string, SqlFunction[]>();
const casts = new Map<string, Cast>();

const entries = Object.values(FUNCTION_FAMILIES).flat();

for (const entry of [...entries, ...entries.flatMap(spreadTwins)]) {
  if (entry.kind === "cast") {
    casts.set(`${entry.from} ${entry.to}`, entry);
  } else {
    if (byKey.has(keyOf(entry))) throw new Error(`${keyOf(entry)} is registered twice`);
    byKey.set(keyOf(entry), entry);
    byName.set(entry.name, [...(byName.get(entry.name) ?? []), entry]);
  }
}

/** Internal ones too. */
export function overloadsOf(name: string): readonly SqlFunction[] {
  return byName.get(name) ?? [];
}

/** The overload that a plan names. */
export function functionByKey<Kind extends SqlFunction["kind"]>(
  key: FunctionKey,
  ...kinds: Kind[]
): Extract<SqlFunction, { kind: Kind }> {
  const found = byKey.get(key);
  if (!kinds.some((kind) => kind === found?.kind)) throw new Error(`no ${kinds.join(" or ")} function ${key}`);
  return found as Extract<SqlFunction, { kind: Kind }>;
}

export function findCast(from: TypeName, to: TypeName): Cast | undefined {
  return casts.get(`${from} ${to}`);
}
