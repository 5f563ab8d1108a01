-- Month ends, leap days and the nights when clocks change in New York and Berlin; ends holds the extremes.
CREATE TEMP TABLE times (id int, d date, ts timestamp, tz timestamptz, t time, i interval);
INSERT INTO times VALUES
  (1, '2024-01-31', '2024-01-31 23:59:59.999999', '2024-03-10 06:59:59+00', '00:00', '1 mon'),
  (2, '2024-02-29', '2024-03-10 02:30', '2024-03-31 01:00+00', '12:00:00.5', '1 day 02:03:04.5'),
  (3, '2021-01-03', '2024-11-03 01:30', '2024-11-03 06:30+00', '23:59:59.999999', '-1 year -2 mons +3 days -04:00'),
  (4, '1969-12-31', '1969-12-31 23:59:59.5', '1999-12-31 23:30:00.25+00', '24:00', '720 hours'),
  (5, '2000-12-31', '2001-01-01 00:00', '2024-12-30 12:00+00', '06:07:08', '0'),
  (6, NULL, NULL, NULL, NULL, NULL);
CREATE TEMP TABLE ends (id int, d date, ts timestamp, tz timestamptz, i interval);
INSERT INTO ends VALUES (1, '-infinity', '-infinity', '-infinity', '-infinity'), (2, '0044-03-15 BC', '0001-12-31 23:59:59 BC', '0001-01-01 00:00+00', '-178000000 years'),
  (3, '12345-06-07', '200000-02-29 01:02:03', '9999-12-31 23:59:59.999999+00', '2000000000 days'), (4, 'infinity', 'infinity', 'infinity', 'infinity');
