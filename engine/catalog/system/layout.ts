// The columns of the system's relations.
import { findType } from "../../types/registry.ts";
import { aliasedArray, type Field, type SqlType, TEXT } from "../../types/type.ts";
import type { RelationName } from "../description.ts";
import { FACTS, type FactOf, indexBy, once } from "./facts.ts";
import { Oid } from "./oids.ts";

export interface SystemColumn extends Field {
  readonly notNull: boolean;
  readonly hidden?: boolean;
  /** The value in every row. */
  readonly fixed?: number;
}

const factsByName = once(() => indexBy(FACTS.relations(), ({ relname }) => relname));

export function isSystemSchema(schema: string): boolean {
  return schema === "pg_catalog" || schema === "information_schema";
}

export function findSystemRelation({ schema, name }: RelationName): FactOf<"relations"> | undefined {
  // Every bare name is first looked for in pg_catalog, which should not cost the reading of the facts.
  if (!isSystemSchema(schema) || (schema === "pg_catalog" && !name.startsWith("pg_"))) return undefined;
  const fact = factsByName().get(name);
  return (fact?.relnamespace === Oid.pgCatalog) === (schema === "pg_catalog") ? fact : undefined;
}

function readColumn(text: string): SystemColumn {
  const [name, typeName, modifier] = text.replace("!", "").split(/[:/]/);
  // The one type that is not found is an array of pg_statistic's rows.
  const type = findType(typeName) ?? aliasedArray("anyarray");
  return {
    name,
    type: modifier === undefined ? type : ({ ...type, modifier: Number(modifier) } as SqlType),
    notNull: text.endsWith("!"),
  };
}

const known = new Map<number, readonly SystemColumn[]>();

export function systemColumns({ oid, columns }: FactOf<"relations">): readonly SystemColumn[] {
  if (!known.has(oid)) known.set(oid, columns.split(",").map(readColumn));
  return known.get(oid) as readonly SystemColumn[];
}

/** The transaction that Postgres credits with the rows that a new cluster starts with. */
const BOOTSTRAP_XID = 1;

/** Postgres 17 renamed these, and psql 15 and 16 still ask for them. Without ICU they are NULL. */
const FORMER_COLUMNS: Readonly<Record<string, readonly string[]>> = {
  pg_database: ["daticulocale"],
  pg_collation: ["colliculocale"],
};

/** With the hidden columns that clients ask a catalog's tables for. */
export function scannedColumns(fact: FactOf<"relations">): readonly SystemColumn[] {
  if (fact.relkind !== "r") return systemColumns(fact);
  return [
    ...systemColumns(fact),
    { name: "tableoid", type: { name: "oid" }, notNull: true, hidden: true, fixed: fact.oid },
    { name: "xmin", type: { name: "xid" }, notNull: true, hidden: true, fixed: BOOTSTRAP_XID },
    ...(FORMER_COLUMNS[fact.relname] ?? []).map((name) => ({ name, type: TEXT, notNull: false, hidden: true })),
  ];
}
