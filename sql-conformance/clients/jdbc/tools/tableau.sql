-- Connecting
SET client_min_messages TO 'error'; SET client_encoding TO 'UTF8'; SET extra_float_digits = 3; SET TIMEZONE TO 'UTC'

-- Probing what the server can do
CREATE LOCAL TEMPORARY TABLE "#Tableau_1_5B7E0C1A-3F44-4D0B-9A61-7C2E8D90F3AB_1_Connect_CheckCreateTempTableCap" ("COL" INTEGER) ON COMMIT PRESERVE ROWS

DROP TABLE "#Tableau_1_5B7E0C1A-3F44-4D0B-9A61-7C2E8D90F3AB_1_Connect_CheckCreateTempTableCap"

SELECT * INTO TEMPORARY TABLE "#Tableau_2_Connect" FROM (SELECT 1 AS COL) AS CHECKTEMP LIMIT 1

-- refused
SELECT "SUBCOL" AS "COL" FROM (SELECT 1 AS "SUBCOL") "SUBQUERY" GROUP BY 2

SELECT * FROM (SELECT * FROM "public"."orders") "Custom SQL Query" WHERE (0 = 1)

-- A filter kept in a temporary table
CREATE LOCAL TEMPORARY TABLE "#Tableau_3_Filter" ("X_name" VARCHAR(8) NOT NULL, "X_id" BIGINT) ON COMMIT PRESERVE ROWS

INSERT INTO "#Tableau_3_Filter" ("X_name", "X_id") VALUES ('paid', 1), ('open', 2)

SELECT "orders"."customer_id", SUM("orders"."total") AS "$__alias__0" INTO TEMPORARY TABLE "#Tableau_4_Top"
FROM "public"."orders" "orders" INNER JOIN "#Tableau_3_Filter" "Filter_1" ON (CAST("orders"."status" AS TEXT) = "Filter_1"."X_name")
GROUP BY 1 ORDER BY 2 DESC NULLS LAST, 1 ASC NULLS FIRST LIMIT 5

-- Sheets
SELECT CAST(TRUNC(EXTRACT(QUARTER FROM "orders"."placed_at")) AS INTEGER) AS "qr:placed_at:ok", ("orders"."total" > 250) AS "large",
  SUM(1) AS "cnt:orders", ROUND(CAST(AVG(CAST("orders"."total" AS DOUBLE PRECISION)) AS NUMERIC), 3) AS "avg:total:ok"
FROM "public"."orders" "orders" INNER JOIN "#Tableau_4_Top" "t0" ON ("orders"."customer_id" IS NOT DISTINCT FROM "t0"."customer_id")
GROUP BY 1, 2 HAVING (COUNT(1) > 0) ORDER BY 1, 2

SELECT (CASE WHEN "id" - 3 = 0 THEN NULL ELSE CAST("price" AS DOUBLE PRECISION) / ("id" - 3) END), (CASE WHEN "id" - 6 > 0 THEN LN("id" - 6) END),
  (CASE WHEN "weight" - 2 < 0 THEN NULL ELSE SQRT("weight" - 2) END), LOG(2, "price"), "id" ^ 2, GREATEST("rating", 3),
  (REGEXP_MATCHES("name", '(\w+) (\d+)'))[2], REGEXP_REPLACE(BTRIM("name"), '\d', '#', 'g'), SUBSTR("name", STRPOS("name", ' ') + 1)
FROM "public"."products" ORDER BY "id"

-- Over ODBC, rows come through a cursor that outlives its transaction
BEGIN; declare "SQL_CUR1" cursor with hold for SELECT "id", "status" FROM "public"."orders" ORDER BY 1; COMMIT

fetch 5 in "SQL_CUR1"

close "SQL_CUR1"
