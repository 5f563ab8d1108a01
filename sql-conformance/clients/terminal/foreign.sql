-- Runs in the real Postgres, which reaches the server under test through postgres_fdw. Nothing is committed.
\getenv host PGHOST
\getenv port PGPORT
\getenv database PGDATABASE
\getenv user PGUSER
\getenv password PGPASSWORD
BEGIN;
CREATE EXTENSION postgres_fdw;
CREATE SERVER shop FOREIGN DATA WRAPPER postgres_fdw OPTIONS (host :'host', port :'port', dbname :'database', fetch_size '7');
CREATE USER MAPPING FOR CURRENT_USER SERVER shop OPTIONS (user :'user', password :'password');
CREATE SCHEMA remote;
SET search_path = remote;
IMPORT FOREIGN SCHEMA public FROM SERVER shop INTO remote OPTIONS (import_default 'true');
IMPORT FOREIGN SCHEMA stock LIMIT TO (warehouses, levels) FROM SERVER shop INTO remote;

SELECT table_name, column_name, udt_name, numeric_scale, is_nullable, collation_name FROM information_schema.columns
  WHERE table_schema = current_schema ORDER BY 1, ordinal_position;
SELECT * FROM customers ORDER BY id;
SELECT * FROM products ORDER BY price DESC;
SELECT * FROM warehouses ORDER BY id;

-- Filters, joins, aggregates, sorts and limits are sent to the server.
SELECT status, count(*), avg(total), count(DISTINCT customer_id) FILTER (WHERE total > 100) FROM orders
  WHERE placed_at >= '2025-03-01' AND status = ANY ('{open,paid}') GROUP BY 1 HAVING sum(total) > 0 ORDER BY 1;
SELECT c.name, o.total FROM customers c LEFT JOIN orders o ON o.customer_id = c.id AND o.total > 490
  WHERE c.name LIKE 'É%' ORDER BY c.id, o.id LIMIT 6 OFFSET 1;
SELECT w, l.units FROM warehouses w FULL JOIN (SELECT * FROM levels WHERE units > 45) l ON l.warehouse_id = w.id ORDER BY 2, w.id;
SELECT id FROM products p WHERE EXISTS (SELECT FROM levels WHERE product_id = p.id AND units < 3) ORDER BY id;
SELECT array_agg(id ORDER BY id USING >) FROM products;

-- A cursor with a parameter for each outer row, and one that is read again while another is open.
SELECT n, (SELECT sum(total) FROM orders WHERE customer_id = n) FROM generate_series(1, 8) n;
SET enable_material = off;
SELECT c.id, (SELECT count(*) FROM products p WHERE p.id + random() * 0 < c.id) FROM customers c WHERE c.id < 12 ORDER BY 1;
RESET enable_material;

SAVEPOINT attempt;
\set ON_ERROR_STOP off
SELECT count(*) FROM orders WHERE 1 / (id - 3) > 0;
\set ON_ERROR_STOP on
ROLLBACK TO attempt;

ANALYZE orders, levels;
SELECT reltuples FROM pg_class WHERE oid IN ('orders'::regclass, 'levels'::regclass) ORDER BY 1;

-- The planner now asks for EXPLAIN of each path, and reads the costs in it.
ALTER FOREIGN TABLE orders OPTIONS (use_remote_estimate 'true');
ALTER FOREIGN TABLE customers OPTIONS (use_remote_estimate 'true');
SELECT c.country, sum(o.total) FROM customers c JOIN orders o ON o.customer_id = c.id GROUP BY 1 ORDER BY 1;
SELECT n, total FROM generate_series(1, 3) n JOIN orders ON id = n ORDER BY 1;
ROLLBACK;
