SELECT * FROM customers ORDER BY id;
SELECT * FROM products ORDER BY id LIMIT 2 \gx
SELECT * FROM orders o JOIN products p ON p.id = o.id \gdesc
SELECT status, avg(total), count(*)::numeric(7,1), min(status)::varchar(3) FROM orders GROUP BY 1 \gdesc
SELECT status, extract(quarter FROM placed_at), count(*) FROM orders GROUP BY 1, 2 ORDER BY 1, 2 \crosstabview

\copy stock.warehouses TO STDOUT
\copy customers (id, name, tags) TO STDOUT WITH (FORMAT csv, HEADER, FORCE_QUOTE (name))
\copy (SELECT * FROM products ORDER BY id) TO PSTDOUT CSV HEADER NULL 'none'
\copy (SELECT * FROM orders ORDER BY id) TO PROGRAM 'md5sum' (FORMAT binary)

PREPARE page (int, int) AS SELECT id, total FROM orders ORDER BY id LIMIT $1 OFFSET $2;
SELECT format('EXECUTE page (2, %s)', 2 * n) FROM generate_series(1, 8) n \gexec
SELECT max(name) AS last FROM customers \gset
SELECT id FROM customers WHERE name = :'last';

\set FETCH_COUNT 7
SELECT * FROM orders WHERE id <= 60 ORDER BY id;
\unset FETCH_COUNT

\set ON_ERROR_STOP off
\set ON_ERROR_ROLLBACK on
BEGIN READ ONLY;
SELECT nmae FROM customers;
SELECT count(*) FROM orders;
COMMIT;
\d nowhere
