CREATE TEMP TABLE words (id int, t text, v varchar(6), c char(4), y bytea, n int);
INSERT INTO words VALUES (1, '', '', '', '', 0), (2, 'Hello World', 'ab', 'ab', '\x00ff10', 2), (3, '  pad  ', 'ab  ', 'ab  ', 'abc', -2),
  (4, 'Straße ÉCOLE', 'é', 'é', '\xc3a9', 5), (5, '日本語😀x', '😀😀', ' 日', '\x5c27', 4), (6, E'a,b,,c\n50%_\\', 'NULL', 'Z', '\x0000', 1),
  (7, 'ab12 cd345 ab', 'abcdef', 'abcd', '\xdeadbeef01', 30), (8, NULL, NULL, NULL, NULL, NULL);
