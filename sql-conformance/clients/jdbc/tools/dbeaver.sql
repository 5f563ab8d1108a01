-- Connecting
SELECT current_schema(), session_user, current_database(), split_part(version(), ' ', 1)

SHOW search_path

-- varies
SELECT db.oid, db.* FROM pg_catalog.pg_database db WHERE datallowconn AND NOT datistemplate OR db.datname = 'postgres' ORDER BY db.datname

-- varies
SELECT * FROM pg_catalog.pg_settings

-- varies
SELECT n.oid, n.*, d.description FROM pg_catalog.pg_namespace n
LEFT OUTER JOIN pg_catalog.pg_description d ON d.objoid = n.oid AND d.objsubid = 0 AND d.classoid = 'pg_namespace'::regclass ORDER BY nspname

-- varies
SELECT t.oid, t.*, c.relkind, format_type(nullif(t.typbasetype, 0), t.typtypmod) AS base, d.description FROM pg_catalog.pg_type t
LEFT OUTER JOIN pg_catalog.pg_type element ON element.oid = t.typelem LEFT OUTER JOIN pg_catalog.pg_class c ON c.oid = t.typrelid
LEFT OUTER JOIN pg_catalog.pg_description d ON t.oid = d.objoid WHERE t.typname IS NOT NULL AND (c.relkind IS NULL OR c.relkind = 'c')

-- The tree: tables and what is in them
-- varies
SELECT c.oid, c.*, d.description, pg_catalog.pg_get_expr(c.relpartbound, c.oid) AS bound, pg_catalog.pg_get_partkeydef(c.oid) AS key
FROM pg_catalog.pg_class c LEFT OUTER JOIN pg_catalog.pg_description d ON d.objoid = c.oid AND d.objsubid = 0 AND d.classoid = 'pg_class'::regclass
WHERE c.relnamespace = 'public'::regnamespace AND c.relkind NOT IN ('i', 'I', 'c')

-- varies
SELECT c.relname, a.*, pg_catalog.pg_get_expr(def.adbin, def.adrelid, true), dep.objid
FROM pg_catalog.pg_attribute a INNER JOIN pg_catalog.pg_class c ON (a.attrelid = c.oid)
LEFT OUTER JOIN pg_catalog.pg_attrdef def ON (a.attrelid = def.adrelid AND a.attnum = def.adnum)
LEFT OUTER JOIN pg_depend dep ON dep.refobjid = a.attrelid AND dep.deptype = 'i' AND dep.refobjsubid = a.attnum AND dep.classid = dep.refclassid
WHERE NOT a.attisdropped AND c.oid = 'customers'::regclass ORDER BY a.attnum

SELECT a.attname, a.attnum, a.atttypid, a.atttypmod, a.attlen, a.attnotnull, a.attcollation, a.attstorage, a.attalign, a.attacl, d.description
FROM pg_catalog.pg_attribute a LEFT OUTER JOIN pg_catalog.pg_description d ON (a.attrelid = d.objoid AND a.attnum = d.objsubid)
WHERE a.attrelid = 'customers'::regclass AND a.attnum > 0 ORDER BY a.attnum

-- varies
SELECT k.oid, k.*, CASE WHEN k.contype = 'c' THEN "substring"(pg_get_constraintdef(k.oid), 7) END FROM pg_catalog.pg_constraint k ORDER BY k.oid

SELECT t.relname, k.conname, k.contype, k.conkey, k.confkey, k.confupdtype, k.confdeltype, k.confmatchtype, parent.relname, pg_get_constraintdef(k.oid, true)
FROM pg_catalog.pg_constraint k INNER JOIN pg_catalog.pg_class t ON t.oid = k.conrelid LEFT OUTER JOIN pg_catalog.pg_class parent ON parent.oid = k.confrelid
WHERE t.relnamespace IN ('public'::regnamespace, 'stock'::regnamespace) ORDER BY 1, 2

-- varies
SELECT i.*, i.indkey AS keys, pg_catalog.pg_get_expr(i.indexprs, i.indrelid, true), pg_catalog.pg_relation_size(i.indexrelid), pg_catalog.pg_stat_get_numscans(i.indexrelid)
FROM pg_catalog.pg_index i WHERE i.indrelid = 'order_items'::regclass

SELECT c.relname, i.indkey, i.indclass, i.indoption, i.indisunique, am.amname, pg_catalog.pg_get_indexdef(i.indexrelid)
FROM pg_catalog.pg_index i JOIN pg_catalog.pg_class c ON c.oid = i.indexrelid JOIN pg_am am ON am.oid = c.relam
WHERE c.relnamespace = 'public'::regnamespace ORDER BY 1

SELECT pg_get_viewdef('customer_totals'::regclass::oid, true)

-- varies
SELECT c.oid, pg_catalog.pg_total_relation_size(c.oid), pg_catalog.pg_relation_size(c.oid), pg_database_size(current_database())
FROM pg_class c WHERE c.relnamespace = 'stock'::regnamespace

SELECT i.*, c.relnamespace FROM pg_catalog.pg_inherits i, pg_catalog.pg_class c WHERE i.inhrelid = 'orders'::regclass AND c.oid = i.inhparent ORDER BY i.inhseqno

SELECT t.oid, t.*, pg_get_triggerdef(t.oid) FROM pg_catalog.pg_trigger t WHERE t.tgrelid = 'orders'::regclass AND NOT t.tgisinternal

SELECT r.oid, r.*, pg_get_ruledef(r.oid) FROM pg_catalog.pg_rewrite r WHERE r.ev_class = 'orders'::regclass AND r.rulename <> '_RETURN'::name

SELECT * FROM pg_catalog.pg_policies WHERE schemaname = 'public' AND tablename = 'orders'

SELECT p.oid, p.*, pg_catalog.pg_get_expr(p.proargdefaults, 0) FROM pg_catalog.pg_proc p WHERE p.pronamespace = 'public'::regnamespace ORDER BY p.proname

SELECT p.proname, a.* FROM pg_catalog.pg_aggregate a, pg_catalog.pg_proc p WHERE p.oid = a.aggfnoid AND p.pronamespace = 'public'::regnamespace

SELECT * FROM pg_default_acl WHERE defaclnamespace = 'public'::regnamespace

-- The tree: the server
-- varies
SELECT r.oid, r.*, d.description FROM pg_catalog.pg_roles r LEFT JOIN pg_catalog.pg_shdescription d ON r.oid = d.objoid ORDER BY r.rolname

-- varies
SELECT t.oid, t.*, pg_tablespace_location(t.oid) FROM pg_catalog.pg_tablespace t ORDER BY t.oid

-- varies
SELECT c.oid, c.*, l.*, am.* FROM pg_catalog.pg_collation c, pg_catalog.pg_language l, pg_catalog.pg_am am WHERE c.collname = 'C'

SELECT c.contoencoding, pg_catalog.pg_encoding_to_char(c.contoencoding) FROM pg_catalog.pg_conversion c WHERE c.connamespace = 'public'::regnamespace GROUP BY 1

SELECT e.oid, e.*, a.* FROM pg_catalog.pg_extension e JOIN pg_catalog.pg_available_extensions a ON a.name = e.extname WHERE e.extname = 'postgis'

SELECT e.*, s.*, w.* FROM pg_catalog.pg_event_trigger e, pg_catalog.pg_foreign_server s JOIN pg_catalog.pg_foreign_data_wrapper w ON w.oid = s.srvfdw

-- varies
SELECT sa.* FROM pg_catalog.pg_stat_activity sa

-- The data view
SELECT c.* FROM public.customers AS c WHERE country IN ('DE', 'FR') ORDER BY c.born DESC, id LIMIT 200
