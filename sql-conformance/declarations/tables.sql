-- What Postgres holds in place of files/.
CREATE TABLE customers (id int, name text, email text, region text);
INSERT INTO customers VALUES (1, 'Ada', 'ada@example.com', 'north'), (2, 'Bo', NULL, 'north'), (3, 'Cy', NULL, 'south');
CREATE TABLE orders (id int, customer_id int, total int, note text);
INSERT INTO orders VALUES (10, 1, 5, 'a'), (11, 1, 7, NULL), (12, 2, 9, 'b'), (13, NULL, 2, 'b');
CREATE TABLE lines (order_id int, line int, customer_id int);
INSERT INTO lines VALUES (10, 1, 1), (10, 2, 1), (11, 1, NULL), (99, 1, 3);
CREATE TABLE "Odd-Name" ("Odd "" Key" int, x int);
INSERT INTO "Odd-Name" VALUES (1, 1), (2, 1);
