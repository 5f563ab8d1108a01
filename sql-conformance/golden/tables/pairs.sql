-- Tiny tables whose keys repeat, miss and are NULL; e is empty.
CREATE TEMP TABLE a (k int, x int);
INSERT INTO a VALUES (1, 10), (2, 20), (2, 21), (3, NULL), (NULL, 50);
CREATE TEMP TABLE b (k int, y int);
INSERT INTO b VALUES (2, 20), (2, 5), (3, 30), (4, NULL), (NULL, 50);
CREATE TEMP TABLE c (k bigint, z text);
INSERT INTO c VALUES (1, 'p'), (3, 'q'), (4, NULL), (4, 'r');
CREATE TEMP TABLE e (k int, v int);
