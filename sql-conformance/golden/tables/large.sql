-- big spans three batches of 8,192 rows, and mid one batch and a row. Floats are multiples of 1/8, so sums are exact in any order.
CREATE TEMP TABLE big AS SELECT n AS id, n % 7 AS g, nullif(n * 7919 % 1000, 13) AS k, (n::bigint * 2654435761 % 4294967296) AS h,
  (n % 801 - 400) / 8::float8 AS f, (n * 37 % 10000 / 100.0)::numeric(8,2) AS p, CASE WHEN n % 11 > 0 THEN 'é' || n % 300 END AS s,
  date '2023-12-01' + n / 50 AS d, timestamptz '2024-03-01 00:00+00' + n * interval '7 min' AS ts, CASE WHEN n > 8192 THEN n % 2 = 0 END AS late
FROM generate_series(1, 20000) n;
CREATE TEMP TABLE mid AS SELECT n * 2 AS id, nullif(n % 1200, 0) AS k, 'é' || n % 500 AS s FROM generate_series(1, 8193) n;
CREATE TEMP TABLE dim AS SELECT n AS g, chr(97 + n) AS label FROM generate_series(2, 9) n;
ANALYZE big, mid, dim;
