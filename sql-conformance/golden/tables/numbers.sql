-- ints, floats and nums hold each type's extremes; m holds values that no operation overflows on.
CREATE TEMP TABLE ints (id int, s int2, i int4, b int8);
INSERT INTO ints VALUES (1, -32768, -2147483648, -9223372036854775808), (2, -1, -1, -1), (3, 0, 0, 0), (4, 7, 46341, 9007199254740993),
  (5, 32767, 2147483647, 9223372036854775807), (6, NULL, NULL, NULL);
CREATE TEMP TABLE floats (id int, r float4, d float8);
INSERT INTO floats VALUES (1, '-Infinity', '-Infinity'), (2, -2.5, -2.5), (3, '-0', '-0'), (4, 0, 0), (5, 0.1, 0.1), (6, 3e38, 1e308),
  (7, 'Infinity', 'Infinity'), (8, 'NaN', 'NaN'), (9, NULL, NULL);
CREATE TEMP TABLE nums (id int, n numeric, p numeric(9,2), w numeric(38,10));
INSERT INTO nums VALUES (1, '-Infinity', -9999999.99, -9999999999999999999999999999.9999999999), (2, -2.50, -2.5, -0.0000000001), (3, 0.000, 0, 0),
  (4, 1e-20, 0.01, 0.5), (5, 123456789012345678901234567890123456789012.5, 9999999.99, 9999999999999999999999999999.9999999999),
  (6, 'Infinity', 100, 18446744073709551616), (7, 'NaN', 'NaN', 'NaN'), (8, NULL, NULL, NULL);
CREATE TEMP TABLE m (id int, s int2, i int4, b int8, r float4, d float8, n numeric, p numeric(9,2), q numeric(18,6));
INSERT INTO m VALUES (1, -7, -15, -5000000000, -1.5, -0.5, -12.345, -0.05, -1234.5), (2, 2, 4, 3, 0.25, 2.5, 0.5, 2.5, 0.000001),
  (3, 3, 25, 4294967296, 3.5, 1000.125, 100, 1234.55, 99999999999.999999), (4, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
