-- A small shop, with NULLs, ties, orphans and customers who never ordered.
CREATE TEMP TABLE customers (id int PRIMARY KEY, name text NOT NULL, country char(2), tier varchar(8), born date, referrer int, tags text[], prefs jsonb);
INSERT INTO customers VALUES
  (1, 'Ada', 'GB', 'gold', '1985-12-10', NULL, '{new,vip}', '{"theme": "dark", "limit": 50, "mail": {"weekly": true}}'),
  (2, 'Émile', 'FR', 'silver', '2000-02-29', 1, '{}', '{"theme": "light", "limit": 12.5}'),
  (3, '陽子', 'JP', 'gold', '1992-01-31', 1, '{vip,NULL}', '{"langs": ["ja", "en"], "limit": null}'),
  (4, 'o''Neil', NULL, NULL, NULL, 2, NULL, NULL),
  (5, 'Zoë', 'GB', 'silver', '1969-07-20', 4, '{new}', '{}'),
  (6, 'ada', 'FR', '', '2010-10-31', NULL, '{b2b,new,vip}', '{"theme": "dark"}');
CREATE TEMP TABLE products (id int PRIMARY KEY, title text, category text, price numeric(8,2), weight float8);
INSERT INTO products VALUES (1, 'Kettle', 'home', 24.99, 1.25), (2, 'Lamp 50%', 'home', 40, 2.5), (3, 'Pen_blue', 'office', 1.5, 0.015625),
  (4, 'Desk', 'office', 250, 32), (5, 'Gift card', NULL, NULL, 0);
CREATE TEMP TABLE orders (id int PRIMARY KEY, customer int, placed timestamptz, shipped date, status text, total numeric(10,2), paid bool);
INSERT INTO orders VALUES
  (1, 1, '2023-12-31 23:59:59.999999+00', '2024-01-02', 'done', 64.99, true),
  (2, 1, '2024-01-31 08:00+00', '2024-02-01', 'done', 250, true),
  (3, 2, '2024-02-29 12:30+00', NULL, 'open', 15, false),
  (4, 3, '2024-03-10 07:15+00', '2024-03-10', 'done', 250, true),
  (5, 3, '2024-03-31 01:00+00', '2024-04-30', 'refund', -24.99, NULL),
  (6, NULL, '2024-03-31 01:00+00', NULL, 'open', NULL, false),
  (7, 9, '2024-11-03 05:30+00', '2024-11-05', NULL, 0, true),
  (8, 1, NULL, NULL, 'open', 80, NULL);
CREATE TEMP TABLE items (order_id int, product int, qty smallint, discount float4);
INSERT INTO items VALUES (1, 1, 1, 0), (1, 2, 1, NULL), (2, 4, 1, 0.25), (3, 3, 10, 0.5), (4, 4, 1, 0), (5, 1, -1, 0), (8, 2, 1, 0), (8, 2, 1, 0), (NULL, NULL, NULL, NULL);
