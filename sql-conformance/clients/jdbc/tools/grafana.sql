-- Connecting
SELECT current_setting('server_version_num')::int / 10000 AS version

SELECT extversion FROM pg_extension WHERE extname = 'timescaledb'

-- The query builder leaves the schema out of a name when it is on the search path
SELECT CASE WHEN quote_ident(table_schema) IN (
    SELECT CASE WHEN trim(path[n]) = '"$user"' THEN user ELSE trim(path[n]) END
    FROM generate_series(array_lower(string_to_array(current_setting('search_path'), ','), 1), array_upper(string_to_array(current_setting('search_path'), ','), 1)) AS n,
      string_to_array(current_setting('search_path'), ',') path)
  THEN quote_ident(table_name) ELSE quote_ident(table_schema) || '.' || quote_ident(table_name) END AS "table"
FROM information_schema.tables
WHERE quote_ident(table_schema) NOT IN ('information_schema', 'pg_catalog', '_timescaledb_internal')
ORDER BY CASE WHEN quote_ident(table_schema) IN (
    SELECT trim(path[n]) FROM generate_series(1, 2) AS n, string_to_array(current_setting('search_path'), ',') path) THEN 0 ELSE 1 END, 1

SELECT quote_ident(column_name) AS "column", data_type AS "type" FROM information_schema.columns
WHERE CASE WHEN array_length(parse_ident('stock.warehouses'), 1) = 2
  THEN quote_ident(table_schema) = (parse_ident('stock.warehouses'))[1] AND quote_ident(table_name) = (parse_ident('stock.warehouses'))[2]
  ELSE quote_ident(table_name) = 'stock.warehouses' AND quote_ident(table_schema) IN (
    SELECT trim(path[n]) FROM generate_series(1, 2) AS n, string_to_array(current_setting('search_path'), ',') path) END
ORDER BY ordinal_position

SELECT quote_ident(schema_name) FROM information_schema.schemata WHERE schema_name !~* '^pg_|^_|^information_schema$' ORDER BY 1

-- Panels, with their macros expanded
SELECT floor(extract(epoch from placed_at)/604800)*604800 AS "time", status AS metric, sum(total) FROM orders
WHERE placed_at BETWEEN '2025-02-01T08:15:30.123456789Z' AND '2025-03-01T00:00:00Z' AND status IN ('open','paid') GROUP BY 1, 2 ORDER BY 1, 2

SELECT shipped_at AS "time", extract(epoch from shipped_at) as "epoch", total FROM orders WHERE shipped_at >= '2025-12-20T00:00:00.5Z' ORDER BY 1 LIMIT 50

SELECT floor((id)/60)*60 AS "time", avg(total) FROM orders WHERE id >= 100 AND id <= 400 GROUP BY 1 ORDER BY 1

-- A dashboard's variable
SELECT DISTINCT country AS __text, lower(country) AS __value FROM customers ORDER BY 1
