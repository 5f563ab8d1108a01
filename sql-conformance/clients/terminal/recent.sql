-- psql 15 lacks these commands, or asks for columns that Postgres 18 no longer has.
\l postgres
\dO
\drg reader
SELECT id, total FROM orders WHERE placed_at < $1 AND status = $2 ORDER BY id \bind 2025-01-05 paid \g
SELECT name FROM customers WHERE id = $1 \parse named
\startpipeline
\bind_named named 1 \sendpipeline
\bind_named named 2 \sendpipeline
\endpipeline
\close_prepared named
