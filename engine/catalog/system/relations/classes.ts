// Tables, views and their columns.

import { modifierOf } from "../../../types/registry.ts";
import { partNames } from "../../indexes.ts";
import { viewDefinition } from "../definitions.ts";
import { FACTS } from "../facts.ts";
import type { Class } from "../objects.ts";
import { Oid } from "../oids.ts";
import {
  type Attribute,
  classesOf,
  columnNumber,
  glanced,
  listed,
  type Providers,
  RELATION,
  type Row,
} from "../provider.ts";
import { relationAcl } from "../rights.ts";
import type { Snapshot } from "../snapshot.ts";
import { VECTOR_ACCESS_METHODS } from "./extensions.ts";
import { collationOf, typeFactOf } from "./types.ts";

const BY_KIND = {
  table: { relkind: "r", relam: Oid.heap, relreplident: "d" },
  view: { relkind: "v", relhasrules: true, relreplident: "n" },
  index: { relkind: "i", relreplident: "n" },
  sequence: { relkind: "S", relreplident: "n" },
};

/** Postgres enforces a foreign key by triggers at both ends, and psql looks for the keys only where it sees those. */
function tablesWithTriggers({ constraints }: Snapshot): Set<Class> {
  return new Set([...constraints.values()].flatMap(({ table, target }) => (target ? [table, target] : [])));
}

function hasIndex({ indexes }: Class): boolean {
  return indexes.length > 0;
}

/** `relpages` stays 0: DuckDB reads a table that has pages by `ctid` ranges. */
function classRow(relation: Class, hasTriggers: boolean): Row {
  const { oid, kind, name, schema, owner, rowType, constraints, indexed, fact, description } = relation;
  return {
    oid,
    relname: name,
    relnamespace: schema.oid,
    reltype: rowType,
    relowner: owner.oid,
    relfilenode: kind === "view" ? 0 : oid,
    reltablespace: fact?.relisshared ? Oid.globalTablespace : 0,
    reltuples: kind === "view" ? -1 : glanced(relation, ({ estimatedRows = -1 }) => estimatedRows),
    relhasindex: hasIndex(relation),
    relisshared: fact?.relisshared ?? false,
    relpersistence: description.schema === "pg_temp" ? "t" : description.unlogged ? "u" : "p",
    relam:
      indexed &&
      [...FACTS.accessMethods(), ...VECTOR_ACCESS_METHODS].find(({ amname }) => amname === indexed.method)?.oid,
    relnatts: (indexed && partNames(indexed).length) ?? glanced(relation, ({ columns }) => columns.length),
    relchecks: constraints.filter((constraint) => constraint.kind === "check").length,
    relhastriggers: hasTriggers,
    relispopulated: true,
    reloptions:
      kind === "table" && description.isOwn
        ? glanced(relation, ({ options }) => (options?.length ? options : null))
        : null,
    relacl: relationAcl(relation),
    ...BY_KIND[kind],
  };
}

const ATTRIBUTE_CELLS = {
  attname: ({ name }) => name,
  atttypid: ({ type }) => typeFactOf(type).oid,
  attlen: ({ type }) => typeFactOf(type).typlen,
  attnum: ({ number }) => number,
  atttypmod: ({ type }) => modifierOf(type),
  attndims: ({ type }) => Number(type.name === "array"),
  attbyval: ({ type }) => typeFactOf(type).typbyval,
  attalign: ({ type }) => typeFactOf(type).typalign,
  attstorage: ({ type }) => typeFactOf(type).typstorage,
  attnotnull: ({ note }) => note?.notNull,
  atthasdef: ({ note }) => note?.default !== undefined,
  attidentity: ({ note }) => note?.identity?.[0] ?? "",
  attgenerated: ({ note }) => note?.generated?.[0] ?? "",
  attcollation: ({ type, relation }) => collationOf(type, relation),
} satisfies Record<string, (attribute: Attribute) => unknown>;

export const CLASSES: Providers = {
  pg_class: listed((snapshot) => {
    const triggered = tablesWithTriggers(snapshot);
    return Array.from(snapshot.classes.values(), (relation) => classRow(relation, triggered.has(relation)));
  }),
  pg_attribute: {
    ...listed(({ classes }) =>
      Array.from(classes.values(), (relation) => ({ [RELATION]: relation, attrelid: relation.oid, attislocal: true })),
    ),
    perColumn: ATTRIBUTE_CELLS,
  },
  pg_attrdef: listed(({ defaults }) =>
    defaults.map(({ oid, table, column, expression }) => ({
      oid,
      adrelid: table.oid,
      adnum: glanced(table, (shape) => columnNumber(shape, column)),
      adbin: expression.sql,
    })),
  ),
  pg_rewrite: listed(({ rules }) =>
    Array.from(rules, ([oid, view]) => ({
      oid,
      rulename: "_RETURN",
      ev_class: view.oid,
      ev_type: "1",
      ev_enabled: "O",
      is_instead: true,
      ev_qual: "<>",
      ev_action: viewDefinition(view),
    })),
  ),
  pg_tables: listed((snapshot) => {
    const triggered = tablesWithTriggers(snapshot);
    return classesOf(snapshot, "table").map((table) => ({
      schemaname: table.schema.name,
      tablename: table.name,
      tableowner: table.owner.name,
      tablespace: table.fact?.relisshared ? "pg_global" : null,
      hasindexes: hasIndex(table),
      hasrules: false,
      hastriggers: triggered.has(table),
      rowsecurity: false,
    }));
  }),
  pg_views: listed((snapshot) =>
    classesOf(snapshot, "view").map((view) => ({
      schemaname: view.schema.name,
      viewname: view.name,
      viewowner: view.owner.name,
      definition: viewDefinition(view),
    })),
  ),
};
