CREATE TEMP TABLE arrays (id int, a int[], t text[], n int);
INSERT INTO arrays VALUES (1, '{}', '{}', 1), (2, '{3,1,2,1}', '{b,"a b","",é}', 1), (3, '{NULL,5}', '{NULL,"NULL"}', 5),
  (4, '[0:2]={7,8,9}', '{"x,y","q\"z"}', NULL), (5, NULL, NULL, 0);
CREATE TEMP TABLE docs (id int, j json, b jsonb);
INSERT INTO docs SELECT id, doc::json, doc::jsonb FROM (VALUES
  (1, '{"b": 1.50, "a": {"x": [1, 2, null]}, "b": 2e1}'), (2, '[1, "two", [3], {"a": null}, true]'), (3, '"é\n\u00e9"'), (4, 'null'),
  (5, '{}'), (6, '{"a":"x", "long key":false, "n":null}'), (7, '-0.10'), (8, '[ ]'), (9, NULL)) v (id, doc);
