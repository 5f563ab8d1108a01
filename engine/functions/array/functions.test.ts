// The answers are Postgres 18's.
import { testAnswers } from "../testing/answers.ts";

testAnswers({
  "text form": [
    [
      '\'{ a b , "", NULL, "NULL", \\NULL, "\\"{" }\'::text[], \'[0:1][-1:-1]={{1},{2}}\'::int[], \'{{},{}}\'::int[]',
      '{"a b","",NULL,"NULL","NULL","\\"{"}|[0:1][-1:-1]={{1},{2}}|{}',
    ],
    ["'{1,}'::int[]", "error 22P02"],
    ["'{{1},2}'::int[]", "error 22P02"],
    ["'[1:2]={1}'::int[]", "error 22P02"],
    ["'{\"a\"b}'::text[]", "error 22P02"],
    ["'[2:1]={}'::int[]", "error 2202E"],
    ["'{{{{{{{1}}}}}}}'::int[]", "error 54000"],
    ["ROW('a b', NULL, '', 'x\"\\', ARRAY[ROW(1, 'é,')])", '("a b",,"","x""\\\\","{""(1,\\\\""é,\\\\"")""}")'],
  ],
  "subscripts and slices": [
    [
      "a[0][2], a[0], a[2][1], a[1:][:1], a[5:], a[NULL:1], array_dims(a), array_upper(a, 1), array_length(a, 3) FROM (VALUES ('[0:1][1:2]={{1,2},{3,4}}'::int[])) t(a)",
      "2|NULL|NULL|{{3}}|{}|NULL|[0:1][1:2]|1|NULL",
    ],
    ["trim_array('[3:5]={1,2,3}'::int[], 1), array_ndims('{}'::int[]), cardinality('{}'::int[])", "{1,2}|NULL|0"],
    ["trim_array(ARRAY[1], 2)", "error 2202E"],
    ["generate_subscripts('[-1:0]={1,2}'::int[], 1, true), unnest('{{1},{NULL}}'::int[])", "0|1;-1|NULL"],
  ],
  "joining and filling": [
    [
      "0 || '[5:5]={1}'::int[], ARRAY[[1, 2]] || ARRAY[3, 4], NULL::int[] || 1, ARRAY[1] || NULL::int[], array_fill(7, '{1,2}', '{0,3}')",
      "[5:6]={0,1}|{{1,2},{3,4}}|{1}|{1}|[0:0][3:4]={{7,7}}",
    ],
    ["ARRAY[[1, 2]] || ARRAY[3]", "error 2202E"],
    ["ARRAY[[1]] || 2", "error 22000"],
    ["array_fill(1, '{100000,100000}')", "error 54000"],
    ["array_to_string(ARRAY[1, NULL, 2], '-'), array_to_string(ARRAY[true, NULL], '-', '?')", "1-2|t-?"],
  ],
  searching: [
    [
      "array_position('[2:4]={1,NULL,1}'::int[], 1, 3), array_positions(ARRAY[NULL, 1], NULL), array_remove(ARRAY[1.0, 2], 1), array_replace(ARRAY[[1, NULL]], NULL, 0)",
      "4|{1}|{2}|{{1,0}}",
    ],
    [
      "ARRAY[1, NULL] @> ARRAY[1, NULL], ARRAY[[1], [2]] @> ARRAY[2, 2], '{}' <@ ARRAY[1], ARRAY[1, NULL] && ARRAY[NULL, 2]",
      "f|t|t|f",
    ],
    ["array_agg(n) @> array_agg(101 - n), array_agg(n) && array_agg(-n) FROM generate_series(1, 100) n", "t|f"],
    ["array_position(ARRAY[[1]], 1)", "error 0A000"],
    ["ARRAY['1'::json] @> ARRAY['1'::json]", "error 42883"],
  ],
  order: [
    [
      "array_sort(ARRAY[2, NULL, 3], true), array_sort(ARRAY[2, NULL, 1], false, true), array_sort(ARRAY[[2, 1], [1, 9]]), array_reverse('[0:1]={1,2}'::int[])",
      "{NULL,3,2}|{NULL,1,2}|{{1,9},{2,1}}|[0:1]={2,1}",
    ],
    ["array_sort(array_shuffle(ARRAY[3, 1, 2])), array_dims(array_sample('[4:6]={1,2,3}'::int[], 2))", "{1,2,3}|[1:2]"],
    [
      "a FROM (VALUES ('{1,NULL}'::int[]), ('{{1}}'), ('{1}'), ('[0:0]={1}'), ('{}'), ('{1,5}'), ('{-1}')) t(a) ORDER BY a",
      "{};{-1};[0:0]={1};{1};{{1}};{1,5};{1,NULL}",
    ],
  ],
  aggregates: [
    [
      "array_agg(n ORDER BY n), array_agg(ARRAY[n, 0] ORDER BY n), array_agg(n) FILTER (WHERE false) FROM (VALUES (1), (NULL)) t(n)",
      "{1,NULL}|{{1,0},{NULL,0}}|NULL",
    ],
    ["array_agg(a) FROM (VALUES ('{1}'::int[]), ('{1,2}')) t(a)", "error 2202E"],
    ["array_agg(NULL::int[])", "error 22004"],
  ],
});
