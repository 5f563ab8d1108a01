// The built-in objects of Postgres 18, as `npm run record:catalog` wrote them down. Each file is read when first needed.
import { VectorOid } from "../../types/vector.ts";
import accessMethods from "./facts/access-methods.json" with { type: "json" };
import aggregates from "./facts/aggregates.json" with { type: "json" };
import casts from "./facts/casts.json" with { type: "json" };
import encodings from "./facts/encodings.json" with { type: "json" };
import functions from "./facts/functions.json" with { type: "json" };
import keywords from "./facts/keywords.json" with { type: "json" };
import namespaces from "./facts/namespaces.json" with { type: "json" };
import operatorClasses from "./facts/operator-classes.json" with { type: "json" };
import operators from "./facts/operators.json" with { type: "json" };
import ranges from "./facts/ranges.json" with { type: "json" };
import relations from "./facts/relations.json" with { type: "json" };
import roles from "./facts/roles.json" with { type: "json" };
import types from "./facts/types.json" with { type: "json" };

export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

export function indexBy<Key, Item>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item> {
  return new Map(items.map((item) => [keyOf(item), item]));
}

interface CellByKind {
  text: string;
  number: number;
  numbers: readonly number[];
  boolean: boolean;
}

const READERS: Readonly<Record<string, (text: string) => CellByKind[keyof CellByKind]>> = {
  text: (text) => text,
  number: Number,
  numbers: (text) => (text === "" ? [] : text.split(",").map(Number)),
  boolean: (text) => text === "t",
};

/** A row is its cells with a space between them. */
interface FactFile {
  readonly columns: Readonly<Record<string, string>>;
  readonly rows: readonly string[];
}

/** Any column is taken for a number unless it is among `Texts`, `Flags` or `Lists`. */
type Fact<File extends FactFile, Texts, Flags, Lists> = {
  readonly [Name in keyof File["columns"]]: CellByKind[Name extends Texts
    ? "text"
    : Name extends Flags
      ? "boolean"
      : Name extends Lists
        ? "numbers"
        : "number"];
};

type TextColumn =
  | `${string}${"name" | "kind" | "type" | "method"}`
  | `typ${"category" | "delim" | "align" | "storage"}`
  | "columns"
  | "member_of"
  | "provolatile"
  | "word"
  | "catcode";
type NumberColumn = `${"rel" | "proret" | "aggtrans" | "rngsub" | "opcin" | "opckey"}type` | "opcmethod";
type FlagColumn =
  | `${"rel" | "typ" | "pro"}is${string}`
  | `oprcan${string}`
  | "readable"
  | "typbyval"
  | "proretset"
  | "opcdefault"
  | "barelabel";

function facts<File extends FactFile>(
  file: File,
): () => readonly Fact<File, Exclude<keyof File["columns"] & TextColumn, NumberColumn>, FlagColumn, "proargtypes">[] {
  return once(() => {
    const columns = Object.entries(file.columns);
    return file.rows.map((line) => {
      const cells = line.split(" ");
      return Object.fromEntries(columns.map(([name, kind], at) => [name, READERS[kind](cells[at])])) as never;
    });
  });
}

/** What pgvector adds to Postgres. The type names no input or output function, so drivers fall back on its text form. */
const VECTOR_TYPES = [
  `${VectorOid.type} vector -1 f b U f , 0 0 ${VectorOid.array} 0 0 0 0 0 0 0 i e 0`,
  `${VectorOid.array} _vector -1 f b A f , 6179 ${VectorOid.type} 0 750 751 2400 2401 0 0 3816 i x 0`,
];

export const FACTS = {
  accessMethods: facts(accessMethods),
  aggregates: facts(aggregates),
  casts: facts(casts),
  encodings: facts(encodings),
  functions: facts(functions),
  keywords: facts(keywords),
  namespaces: facts(namespaces),
  operatorClasses: facts(operatorClasses),
  operators: facts(operators),
  ranges: facts(ranges),
  relations: facts(relations),
  roles: facts(roles),
  types: facts({ ...types, rows: [...types.rows, ...VECTOR_TYPES] }),
};

export type FactOf<Name extends keyof typeof FACTS> = ReturnType<(typeof FACTS)[Name]>[number];

export const typeFactsByOid = once(() => indexBy(FACTS.types(), ({ oid }) => oid));
export const typeFactsByName = once(() => indexBy(FACTS.types(), ({ typname }) => typname));

/** The collations that a query may name. They all sort by code point. */
export const COLLATIONS = [
  { oid: 100, name: "default", provider: "d" },
  { oid: 811, name: "pg_c_utf8", provider: "b", locale: "C.UTF-8" },
  { oid: 950, name: "C", provider: "c" },
  { oid: 951, name: "POSIX", provider: "c" },
  { oid: 962, name: "ucs_basic", provider: "b", locale: "C" },
];
