// What the server is made of: its database, tablespaces, encodings and keywords.

import { FACTS } from "../../catalog/system/facts.ts";
import { Oid } from "../../catalog/system/oids.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { SqlArray, SqlRecord } from "../../types/value.ts";
import { VECTOR_EXTENSION } from "../../types/vector.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";
import { STABLE } from "./options.ts";

export const TABLESPACES: ReadonlyMap<string, number> = new Map([
  ["pg_default", Oid.defaultTablespace],
  ["pg_global", Oid.globalTablespace],
]);

const KEYWORD_CATEGORIES: Readonly<Record<string, string>> = {
  U: "unreserved",
  C: "unreserved (cannot be function or type name)",
  T: "reserved (can be function or type name)",
  R: "reserved",
};

export function requireDatabase(name: string, { database }: Environment): number {
  if (name === database) return Oid.database;
  throw new SqlError(SqlState.invalidCatalogName, `database "${name}" does not exist`);
}

export function requireTablespace(name: string): number {
  const oid = TABLESPACES.get(name);
  if (oid === undefined) throw new SqlError(SqlState.undefinedObject, `tablespace "${name}" does not exist`);
  return oid;
}

function keywordRows(): SqlRecord[] {
  return FACTS.keywords().map(({ word, catcode, barelabel }) => ({
    fields: [word, catcode, barelabel, KEYWORD_CATEGORIES[catcode], barelabel ? "can be bare label" : "requires AS"],
  }));
}

function encodingCode(name: string): number {
  const bare = (text: string): string => text.toUpperCase().replace(/[^A-Z\d]/g, "");
  return FACTS.encodings().find((each) => bare(each.name) === bare(name))?.code ?? -1;
}

function optionRows({ elements }: SqlArray): SqlRecord[] {
  return elements.map((option) => {
    const [, name, value = null] = /^([^=]*)(?:=(.*))?$/s.exec(String(option)) ?? [];
    return { fields: [name, value] };
  });
}

function texts(...names: string[]): { name: string; type: "text" }[] {
  return names.map((name) => ({ name, type: "text" }));
}

export const SERVER_FUNCTIONS: readonly Entry[] = [
  setReturning("pg_get_keywords", [], "record", keywordRows, {
    outputs: [
      ...texts("word"),
      { name: "catcode", type: "char" },
      { name: "barelabel", type: "bool" },
      ...texts("catdesc", "baredesc"),
    ],
  }),
  scalar("pg_encoding_to_char", ["int4"], "name", (code) => FACTS.encodings()[code]?.name ?? ""),
  scalar("pg_char_to_encoding", ["name"], "int4", encodingCode),
  // Both tablespaces are built in, and those have no location.
  scalar("pg_tablespace_location", ["oid"], "text", () => "", STABLE),
  setReturning("pg_options_to_table", ["text[]"], "record", optionRows, {
    argumentNames: ["options_array"],
    outputs: texts("option_name", "option_value"),
  }),
  setReturning("pg_available_extensions", [], "record", () => [{ fields: Object.values(VECTOR_EXTENSION) }], {
    outputs: [{ name: "name", type: "name" }, ...texts("default_version", "comment")],
  }),
  scalar("pg_stat_get_numscans", ["oid"], "int8", () => 0n, STABLE),
];
