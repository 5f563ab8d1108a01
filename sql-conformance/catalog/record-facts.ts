// Rewrites engine/catalog/system/facts/*.json from a fresh Postgres: `npm run record:catalog`.
import { writeFileSync } from "node:fs";
import pg from "pg";
import { startCluster } from "../postgres/cluster.ts";

const PORT = 5418;
const FOLDER = new URL("../../engine/catalog/system/facts/", import.meta.url);

/** `name:type`, then `/modifier` if there is one and `!` for NOT NULL. A domain is given as its base type. */
const COLUMN_LIST = `(
  SELECT string_agg(
    attname || ':' || coalesce(base.typname, t.typname) || coalesce('/' || nullif(t.typtypmod, -1), '')
      || CASE WHEN attnotnull THEN '!' ELSE '' END, ',' ORDER BY attnum)
  FROM pg_attribute JOIN pg_type t ON t.oid = atttypid LEFT JOIN pg_type base ON base.oid = t.typbasetype
  WHERE attrelid = c.oid AND attnum > 0)`;

const QUERIES: Readonly<Record<string, string>> = {
  relations: `
    SELECT c.oid, relnamespace, relname, relkind, reltype, typarray, relisshared,
      has_table_privilege('public', c.oid, 'SELECT') AS readable, ${COLUMN_LIST} AS columns
    FROM pg_class c JOIN pg_type t ON t.oid = reltype WHERE relkind IN ('r', 'v')`,
  namespaces: "SELECT oid, nspname, nspowner FROM pg_namespace",
  types: `
    SELECT oid, typname, typlen, typbyval, typtype, typcategory, typispreferred, typdelim, typsubscript::oid, typelem,
      typarray, typinput::oid, typoutput::oid, typreceive::oid, typsend::oid, typmodin::oid, typmodout::oid,
      typanalyze::oid, typalign, typstorage, typcollation
    FROM pg_type t WHERE typnamespace = 11 AND typrelid = 0
      AND NOT EXISTS (SELECT FROM pg_type e WHERE e.oid = t.typelem AND e.typrelid <> 0)`,
  functions: `
    SELECT oid, proname, prokind, provolatile, proisstrict, proretset, prorettype, proargtypes
    FROM pg_proc WHERE pronamespace = 11 AND proname !~ '^(binary_upgrade|pg_stat_get|gin|gist|spg|brin)_'
      OR proname ~ '^(brin_.*_summary_|pg_stat_get_(numscans|live_tuples)|_pg_)'`,
  operators: `
    SELECT oid, oprname, oprcanmerge, oprcanhash, oprleft, oprright, oprresult, oprcom, oprnegate, oprcode::oid
    FROM pg_operator`,
  casts: "SELECT oid, castsource, casttarget, castfunc, castmethod FROM pg_cast",
  aggregates: "SELECT aggfnoid::oid, aggtransfn::oid, aggfinalfn::oid, aggtranstype FROM pg_aggregate",
  ranges: `
    SELECT rngtypid, rngsubtype, rngmultitypid, rngcollation, rngsubopc, rngcanonical::oid, rngsubdiff::oid
    FROM pg_range`,
  "access-methods": "SELECT oid, amname, amhandler::oid, amtype FROM pg_am",
  "operator-classes": `
    SELECT c.oid, opcmethod, opcname, opcfamily, opfname, opcintype, opcdefault, opckeytype
    FROM pg_opclass c JOIN pg_opfamily f ON f.oid = opcfamily WHERE opcmethod = 403`,
  roles: `
    SELECT oid, rolname, (SELECT string_agg(pg_get_userbyid(roleid), ',' ORDER BY roleid)
      FROM pg_auth_members WHERE member = r.oid) AS member_of
    FROM pg_roles r WHERE rolname ~ '^pg_'`,
  keywords: "SELECT word, catcode, barelabel FROM pg_get_keywords()",
  encodings: "SELECT code, pg_encoding_to_char(code) AS name FROM generate_series(0, 41) code",
};

const { BOOL, INT2, INT4, OID } = pg.types.builtins;
const OIDVECTOR = 30;
const KINDS: Readonly<Record<number, string>> = {
  [BOOL]: "boolean",
  [INT2]: "number",
  [INT4]: "number",
  [OID]: "number",
  [OIDVECTOR]: "numbers",
};

const cluster = startCluster(PORT);
const client = new pg.Client({ ...cluster, host: "127.0.0.1", types: { getTypeParser: () => String } });
try {
  await client.connect();
  for (const [name, query] of Object.entries(QUERIES)) {
    const { fields, rows } = await client.query<(string | null)[]>({ text: `${query} ORDER BY 1`, rowMode: "array" });
    const facts = {
      columns: Object.fromEntries(fields.map((field) => [field.name, KINDS[field.dataTypeID] ?? "text"])),
      rows: rows.map((row) => row.map((cell) => cell?.replaceAll(" ", ",")).join(" ")),
    };
    writeFileSync(new URL(`${name}.json`, FOLDER), `${JSON.stringify(facts, null, 2)}\n`);
  }
} finally {
  await client.end();
  cluster.stop();
}
