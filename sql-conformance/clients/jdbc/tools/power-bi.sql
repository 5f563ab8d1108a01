/*** Npgsql 4 knows a type by its receive function ***/
SELECT n.nspname, t.typname, t.oid, t.typbasetype,
  CASE WHEN receiver.proname = 'array_recv' THEN 'a' ELSE t.typtype END AS type,
  CASE WHEN receiver.proname = 'array_recv' THEN t.typelem WHEN t.typtype = 'r' THEN rngsubtype ELSE 0 END AS elemoid,
  CASE WHEN receiver.proname IN ('array_recv', 'oidvectorrecv') THEN 3 /* last */ WHEN t.typtype = 'd' THEN 1 ELSE 0 END AS ord
FROM pg_type AS t JOIN pg_namespace AS n ON (n.oid = t.typnamespace) JOIN pg_proc AS receiver ON receiver.oid = t.typreceive
  LEFT OUTER JOIN pg_class AS owner ON (owner.oid = t.typrelid) LEFT OUTER JOIN pg_type AS element ON (element.oid = t.typelem)
  LEFT OUTER JOIN pg_range ON (pg_range.rngtypid = t.oid)
WHERE (t.typtype IN ('b', 'r', 'e', 'd') OR (t.typtype = 'c' AND owner.relkind = 'c') OR (t.typtype = 'p' AND t.typname IN ('record', 'void', 'unknown')))
  AND coalesce(element.typname, t.typname) ~ '^(bool|bytea|int[248]|float[48]|numeric|text|varchar|bpchar|date|time|timestamp|timestamptz|interval|uuid|jsonb?|oid|record|void|unknown)$'
ORDER BY ord, t.oid

/*** Later versions nest the same facts, and sort by a name that two inputs have ***/
SELECT ns.nspname, inner_type.oid, inner_type.typname, inner_type.typtype, inner_type.typnotnull, inner_type.elemtypoid
FROM (
  SELECT t.oid, t.typnamespace, t.typname, t.typnotnull, CASE WHEN p.proname = 'array_recv' THEN 'a' ELSE t.typtype END AS typtype,
    CASE WHEN p.proname = 'array_recv' THEN t.typelem WHEN t.typtype = 'm' THEN (SELECT rngtypid FROM pg_range WHERE rngmultitypid = t.oid)
      WHEN t.typtype = 'd' THEN t.typbasetype END AS elemtypoid
  FROM pg_type AS t LEFT JOIN pg_proc AS p ON p.oid = t.typreceive
) AS inner_type JOIN pg_namespace AS ns ON (ns.oid = typnamespace)
WHERE typname ~ '^_?(name|char|unknown|cardinal_number|sql_identifier|yes_or_no|character_data)$' AND ns.nspname = 'pg_catalog'
ORDER BY oid

SELECT t.oid, a.attname, a.atttypid FROM pg_type AS t JOIN pg_class AS c ON (c.oid = t.typrelid) JOIN pg_attribute AS a ON (a.attrelid = t.typrelid)
WHERE (t.typtype = 'c' AND c.relkind = 'c') AND attnum > 0 AND NOT attisdropped ORDER BY t.oid, a.attnum

SELECT pg_type.oid, enumlabel FROM pg_enum JOIN pg_type ON pg_type.oid = enumtypid ORDER BY oid, enumsortorder

-- The navigator
select character_set_name from INFORMATION_SCHEMA.character_sets

select TABLE_SCHEMA, TABLE_NAME, TABLE_TYPE from INFORMATION_SCHEMA.tables
where TABLE_SCHEMA not in ('information_schema', 'pg_catalog') order by TABLE_SCHEMA, TABLE_NAME

DISCARD ALL

select COLUMN_NAME, ORDINAL_POSITION, IS_NULLABLE, case when (data_type like '%unsigned%') then DATA_TYPE || ' unsigned' else DATA_TYPE end as DATA_TYPE
from INFORMATION_SCHEMA.columns where TABLE_SCHEMA = 'public' and TABLE_NAME = 'products' order by TABLE_SCHEMA, TABLE_NAME, ORDINAL_POSITION

select parent.TABLE_SCHEMA as PK_TABLE_SCHEMA, parent.TABLE_NAME as PK_TABLE_NAME, parent.COLUMN_NAME as PK_COLUMN_NAME, child.COLUMN_NAME as FK_COLUMN_NAME,
  child.ORDINAL_POSITION as ORDINAL, link.CONSTRAINT_SCHEMA || '_' || child.TABLE_NAME || '_' || link.CONSTRAINT_NAME as FK_NAME
from (select distinct constraint_catalog, constraint_schema, unique_constraint_schema, constraint_name, unique_constraint_name from INFORMATION_SCHEMA.referential_constraints) link
  inner join INFORMATION_SCHEMA.key_column_usage child on link.CONSTRAINT_SCHEMA = child.CONSTRAINT_SCHEMA and link.CONSTRAINT_NAME = child.CONSTRAINT_NAME
  inner join INFORMATION_SCHEMA.key_column_usage parent on link.UNIQUE_CONSTRAINT_SCHEMA = parent.CONSTRAINT_SCHEMA and link.UNIQUE_CONSTRAINT_NAME = parent.CONSTRAINT_NAME
where child.TABLE_SCHEMA = 'stock' and child.TABLE_NAME = 'levels' and parent.ORDINAL_POSITION = child.ORDINAL_POSITION
order by FK_NAME, child.ORDINAL_POSITION

select k.CONSTRAINT_SCHEMA || '_' || k.CONSTRAINT_NAME as INDEX_NAME, u.COLUMN_NAME, u.ORDINAL_POSITION, case when k.CONSTRAINT_TYPE = 'PRIMARY KEY' then 'Y' else 'N' end as PRIMARY_KEY
from INFORMATION_SCHEMA.table_constraints k inner join INFORMATION_SCHEMA.key_column_usage u
  on k.CONSTRAINT_SCHEMA = u.CONSTRAINT_SCHEMA and k.CONSTRAINT_NAME = u.CONSTRAINT_NAME and k.TABLE_SCHEMA = u.TABLE_SCHEMA and k.TABLE_NAME = u.TABLE_NAME
where k.TABLE_SCHEMA = 'public' and k.CONSTRAINT_TYPE in ('PRIMARY KEY', 'UNIQUE')
order by k.CONSTRAINT_SCHEMA || '_' || k.CONSTRAINT_NAME, u.ORDINAL_POSITION

-- Giving a connection back to the pool
SET SESSION AUTHORIZATION DEFAULT; RESET ALL; CLOSE ALL; UNLISTEN *; SELECT pg_advisory_unlock_all(); DISCARD SEQUENCES; DISCARD TEMP

-- Visuals
select "_"."country", "_"."a0", "_"."a1" from (
  select "rows"."country" as "country", sum(cast("rows"."total" as decimal)) as "a0",
    count(distinct("rows"."shipped_at")) + max(case when "rows"."shipped_at" is null then 1 else 0 end) as "a1"
  from (
    select "$Outer"."total", "$Outer"."shipped_at", "$Inner"."country" from "public"."orders" "$Outer"
    left outer join "public"."customers" "$Inner" on ("$Outer"."customer_id" = "$Inner"."id" or "$Outer"."customer_id" is null and "$Inner"."id" is null)
    where "$Outer"."shipped_at" is null or "$Outer"."shipped_at" < timestamp '2025-07-01 00:00:00'
  ) "rows" group by "country"
) "_" where not "_"."a0" is null or not "_"."a1" is null order by "_"."country" limit 1000001

select "$Ordered"."id", "$Ordered"."token", "$Ordered"."born" from "public"."customers" "$Ordered" order by "$Ordered"."id" limit 4096
