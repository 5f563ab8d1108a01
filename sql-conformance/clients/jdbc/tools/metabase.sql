-- Connecting
SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL READ UNCOMMITTED

SET SESSION TIMEZONE TO 'America/New_York'

show timezone

-- Sync: the tables that may be read
WITH relations AS (
  SELECT schemaname, tablename AS relation FROM pg_catalog.pg_tables
  UNION SELECT schemaname, viewname FROM pg_catalog.pg_views
  UNION SELECT schemaname, matviewname FROM pg_catalog.pg_matviews
), rights AS (
  SELECT NULL AS role, r.schemaname AS schema, r.relation AS table,
    pg_catalog.has_any_column_privilege(current_user, '"' || replace(r.schemaname, '"', '""') || '"."' || r.relation || '"', 'select') AS select,
    pg_catalog.has_table_privilege('reader', '"' || r.schemaname || '"."' || r.relation || '"', 'delete') AS delete
  FROM relations r
  WHERE r.schemaname !~ '^pg_' AND r.schemaname <> 'information_schema' AND pg_catalog.has_schema_privilege(current_user, r.schemaname, 'usage')
)
SELECT t.* FROM rights t ORDER BY t.schema, t.table

SELECT "ns"."nspname" AS "schema", "rel"."relname" AS "name",
  CASE "rel"."relkind" WHEN 'r' THEN 'TABLE' WHEN 'v' THEN 'VIEW' WHEN 'f' THEN 'FOREIGN TABLE' ELSE NULL END AS "type",
  "note"."description", NULLIF("stat"."n_live_tup", 0) AS "estimated_row_count"
FROM "pg_catalog"."pg_class" AS "rel"
  INNER JOIN "pg_catalog"."pg_namespace" AS "ns" ON "rel"."relnamespace" = "ns"."oid"
  LEFT JOIN "pg_catalog"."pg_description" AS "note" ON ("rel"."oid" = "note"."objoid") AND ("note"."objsubid" = 0) AND ("note"."classoid" = 'pg_class'::regclass)
  LEFT JOIN "pg_stat_user_tables" AS "stat" ON ("ns"."nspname" = "stat"."schemaname") AND ("rel"."relname" = "stat"."relname")
WHERE ("ns"."nspname" !~ '^pg_') AND ("ns"."nspname" <> 'information_schema') AND "rel"."relkind" IN ('r', 'p', 'v', 'f', 'm')
ORDER BY "type" ASC, "schema" ASC, "name" ASC

-- Sync: fields
SELECT "col"."column_name" AS "name",
  CASE WHEN "col"."udt_schema" IN ('public', 'pg_catalog') THEN FORMAT('%s', "col"."udt_name") ELSE FORMAT('"%s"."%s"', "col"."udt_schema", "col"."udt_name") END AS "database-type",
  "col"."ordinal_position" - 1 AS "database-position", "col"."table_schema" AS "table-schema", "col"."table_name" AS "table-name",
  "key"."column_name" IS NOT NULL AS "pk?",
  COL_DESCRIPTION(CAST(CAST(FORMAT('%I.%I', CAST("col"."table_schema" AS TEXT), CAST("col"."table_name" AS TEXT)) AS REGCLASS) AS OID), "col"."ordinal_position") AS "field-comment",
  (("column_default" IS NULL) OR (LOWER("column_default") = 'null')) AND ("is_nullable" = 'NO') AND NOT ("is_identity" <> 'NO') AS "database-required",
  "is_generated" = 'ALWAYS' AS "database-is-generated"
FROM "information_schema"."columns" AS "col"
  LEFT JOIN (
    SELECT "con"."table_schema", "con"."table_name", "use"."column_name"
    FROM "information_schema"."table_constraints" AS "con" INNER JOIN "information_schema"."key_column_usage" AS "use"
      ON ("con"."constraint_name" = "use"."constraint_name") AND ("con"."table_schema" = "use"."table_schema") AND ("con"."table_name" = "use"."table_name")
    WHERE "con"."constraint_type" = 'PRIMARY KEY'
  ) AS "key" ON ("col"."table_schema" = "key"."table_schema") AND ("col"."table_name" = "key"."table_name") AND ("col"."column_name" = "key"."column_name")
WHERE col.table_schema !~ '^information_schema|catalog_history|pg_'
UNION ALL
SELECT a.attname, FORMAT('%s', t.typname), a.attnum - 1, n.nspname, c.relname, FALSE, NULL, FALSE, FALSE
FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
  JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
WHERE c.relkind = 'm' AND a.attnum >= 1
ORDER BY "table-schema" ASC, "table-name" ASC, "database-position" ASC

-- Sync: relationships, enums and indexes
SELECT child_ns.nspname, child.relname, child_column.attname, parent_ns.nspname, parent.relname, parent_column.attname
FROM pg_constraint AS k
  JOIN pg_class AS child ON k.conrelid = child.oid JOIN pg_namespace AS child_ns ON k.connamespace = child_ns.oid
  JOIN pg_attribute AS child_column ON k.conrelid = child_column.attrelid
  JOIN pg_class AS parent ON k.confrelid = parent.oid JOIN pg_namespace AS parent_ns ON parent.relnamespace = parent_ns.oid
  JOIN pg_attribute AS parent_column ON k.confrelid = parent_column.attrelid
WHERE k.contype = 'f'::char AND child_column.attnum = ANY(k.conkey) AND parent_column.attnum = ANY(k.confkey)
ORDER BY 1, 2, 3

SELECT nspname, typname FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace WHERE t.oid IN (SELECT DISTINCT enumtypid FROM pg_enum e)

SELECT x.nspname, x.relname, TRIM(BOTH '"' FROM PG_CATALOG.PG_GET_INDEXDEF(x.indexrelid, x.position, FALSE)) AS "field-name"
FROM (
  SELECT n.nspname, c.relname, i.indexrelid, (information_schema._pg_expandarray(i.indkey)).n AS position
  FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON c.relnamespace = n.oid JOIN pg_catalog.pg_index i ON c.oid = i.indrelid
  WHERE PG_CATALOG.PG_GET_EXPR(i.indpred, i.indrelid) IS NULL AND n.nspname !~ '^information_schema|pg_'
) AS x WHERE x.position = 1 ORDER BY 1, 2, 3

-- Sync: probes and samples
SELECT TRUE AS "_" FROM "stock"."levels" WHERE 1 <> 1 LIMIT 0

SELECT "public"."products"."id", SUBSTRING("public"."products"."name", 1, 1234) AS "substring1", "public"."products"."details"
FROM "public"."products" TABLESAMPLE SYSTEM (100) ORDER BY 1 LIMIT 10000

-- Metabase:: userID: 1 queryType: MBQL
SELECT CAST((DATE_TRUNC('week', ("public"."orders"."placed_at" + INTERVAL '1 day')) + INTERVAL '-1 day') AS timestamptz) AS "placed_at",
  "customers__via__customer_id"."country", COUNT(*) AS "count",
  PERCENTILE_CONT(0.5) WITHIN GROUP (ORDER BY "public"."orders"."total") AS "median",
  SUM(CASE WHEN "public"."orders"."status" = 'paid' THEN 1 ELSE 0.0 END) / CAST(NULLIF(COUNT(*), 0) AS float) AS "share"
FROM "public"."orders" LEFT JOIN "public"."customers" AS "customers__via__customer_id" ON "public"."orders"."customer_id" = "customers__via__customer_id"."id"
WHERE "public"."orders"."placed_at" >= DATE_TRUNC('month', timestamp with time zone '2025-04-10 00:00:00.000-04:00' + INTERVAL '-1 month')
  AND "public"."orders"."placed_at" < date '2025-03-20'
GROUP BY 1, 2 ORDER BY 1 ASC, 2 ASC

SELECT "source"."bin", SUM(COUNT(*)) OVER (ORDER BY "source"."bin" ASC ROWS UNBOUNDED PRECEDING) AS "running"
FROM (SELECT FLOOR(("total" / 62.5)) * 62.5 AS "bin" FROM "public"."orders") AS "source" GROUP BY "source"."bin" ORDER BY 1

SELECT ("details"#>> array['sizes', '0']::text[])::bigint AS "details → sizes", SUBSTRING("name" FROM '[0-9]+'), SPLIT_PART("name", ' ', 1)
FROM "public"."products" ORDER BY "id"

SELECT CAST(extract(year FROM AGE(DATE_TRUNC('day', date '2025-06-01'), DATE_TRUNC('day', "born"))) AS integer),
  TIMEZONE('Asia/Tokyo', TIMEZONE('UTC', CAST("born" AS timestamp))), MAKE_TIME("id" % 24, 0, 0.0), TO_TIMESTAMP("id" * 86400)
FROM "public"."customers" WHERE "id" < 10 ORDER BY "id"

-- Impersonation
SET ROLE reader

SELECT current_user, session_user, count(*) FROM stock.levels

SET ROLE NONE

-- refused
SELECT * FROM "public"."gone"
