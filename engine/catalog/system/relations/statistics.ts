// The statistics views list every table and index. Nothing is counted, so all but the rows' estimate is zero.
import { findSystemRelation, systemColumns } from "../layout.ts";
import type { Class } from "../objects.ts";
import { classesOf, glanced, listed, merged, type Provider, type Providers, type Row } from "../provider.ts";

const AUDIENCES: Readonly<Record<string, (relation: Class) => boolean>> = {
  all: () => true,
  sys: ({ fact }) => fact !== undefined,
  user: ({ fact }) => fact === undefined,
};

function zeroCounters(name: string): Row {
  const fact = findSystemRelation({ schema: "pg_catalog", name });
  const counters = (fact ? systemColumns(fact) : []).filter(({ type }) => ["int8", "float8"].includes(type.name));
  return Object.fromEntries(counters.map((column) => [column.name, 0]));
}

function identity({ oid, name, schema, indexed }: Class): Row {
  if (indexed === undefined) return { relid: oid, schemaname: schema.name, relname: name };
  return { indexrelid: oid, indexrelname: name, ...identity(indexed.table) };
}

/** `pattern` has a star where the views' names have all, sys or user. */
function family(pattern: string, kind: Class["kind"], more?: (relation: Class) => Row): [string, Provider][] {
  return Object.entries(AUDIENCES).map(([audience, includes]) => {
    const name = pattern.replace("*", audience);
    const provider = listed((snapshot) => {
      const zeros = zeroCounters(name);
      const relations = classesOf(snapshot, kind).filter(includes);
      return relations.map((relation) => merged(zeros, identity(relation), more?.(relation)));
    });
    return [name, provider];
  });
}

export const STATISTICS: Providers = Object.fromEntries([
  ...family("pg_stat_*_tables", "table", (table) => ({
    n_live_tup: glanced(table, ({ estimatedRows = 0 }) => Math.round(estimatedRows)),
  })),
  ...family("pg_stat_xact_*_tables", "table"),
  ...family("pg_statio_*_tables", "table"),
  ...family("pg_stat_*_indexes", "index"),
  ...family("pg_statio_*_indexes", "index"),
]);
