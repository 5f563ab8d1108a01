// The answers are Postgres 18's, but for the last topic.
import { testAnswers } from "../testing/answers.ts";

testAnswers({
  "input and output": [
    [
      '\'{"bb": 1e2, "a": 1, "é": -0.50, "a": "\\u00e9\\n"}\'::jsonb, \' {"a" :1, "a":2}\'::json, \'123456789012345678901234567890\'::jsonb',
      '{"a": "é\\n", "bb": 100, "é": -0.50}| {"a" :1, "a":2}|123456789012345678901234567890',
    ],
    ["'\"\\u0000\"'::json", '"\\u0000"'],
    ["'\"\\u0000\"'::jsonb", "error 22P05"],
    ["'\"\\ud83d\"'::jsonb", "error 22P02"],
    ["'01'::json", "error 22P02"],
    ["'[1,]'::jsonb", "error 22P02"],
    ["'1.5'::jsonb::int, 'null'::jsonb::bool, '2'::jsonb::float8", "2|NULL|2"],
    ["'\"1\"'::jsonb::int", "error 22023"],
  ],
  "order and equality": [
    [
      "j FROM (VALUES ('{}'::jsonb), ('[0]'), ('true'), ('10'), ('9'), ('\"a\"'), ('null'), ('[]')) t(j) ORDER BY j",
      '[];null;"a";9;10;true;[0];{}',
    ],
    ["count(DISTINCT j) FROM (VALUES ('[1]'::jsonb), ('[1.00]')) t(j)", "1"],
  ],
  extraction: [
    [
      "j -> 'a', j ->> 'b', j #> '{a,-1}', j #>> '{c}', j -> 0 FROM (VALUES ('{\"a\": 0, \"a\": [1,  2], \"b\": \"x\\ty\", \"c\": null}'::json), ('[ {} ]')) t(j)",
      "[1,  2]|x\ty|2|NULL|NULL;NULL|NULL|NULL|NULL|{}",
    ],
    [
      "'1'::jsonb -> 0, '1'::jsonb #> '{0}', '[1]'::jsonb #> '{NULL}', ('{\"a\": [5]}'::jsonb)['a'][0]",
      "1|NULL|NULL|5",
    ],
    ['* FROM json_each_text(\'{"b": "x", "a": null, "b": [ 1 ]}\')', "b|x;a|NULL;b|[ 1 ]"],
    ['jsonb_object_keys(\'{"bb": 1, "c": 2}\'), jsonb_array_elements(\'[null, "a"]\')', 'c|null;bb|"a"'],
    ["jsonb_array_length('{}')", "error 22023"],
  ],
  containment: [
    [
      "'[1, [2]]'::jsonb @> '1.0', '[[1]]'::jsonb @> '[1]', '{\"a\": [1, 2]}'::jsonb @> '{\"a\": 1}', '[\"a\"]'::jsonb ? 'a', '{\"a\": 1}'::jsonb ?& '{a,NULL}'",
      "t|f|f|t|t",
    ],
  ],
  building: [
    [
      "to_json(t), to_jsonb(t) FROM (SELECT timestamptz '2020-01-02 03:04:05+01' AS at, 'NaN'::float8 AS n, ARRAY[[1], [NULL::int]] AS a) t",
      '{"at":"2020-01-02T02:04:05+00:00","n":"NaN","a":[[1],[null]]}|{"a": [[1], [null]], "n": "NaN", "at": "2020-01-02T02:04:05+00:00"}',
    ],
    [
      "json_build_object(1, 'a', true, NULL), jsonb_build_array(), json_object('{a,b}', '{1,NULL}'), array_to_json(ARRAY[1, 2], true)",
      '{"1" : "a", "true" : null}|[]|{"a" : "1", "b" : null}|[1,\n 2]',
    ],
    ["json_build_object('a')", "error 22023"],
    ["json_build_object(NULL, 1)", "error 22004"],
    ["jsonb_build_object(ARRAY[1], 1)", "error 22023"],
    [
      "json_agg(t), json_agg_strict(v), json_object_agg(k, v), jsonb_object_agg(k, v) FROM (VALUES ('a', 1), ('a', NULL)) t(k, v)",
      '[{"k":"a","v":1}, \n {"k":"a","v":null}]|[1]|{ "a" : 1, "a" : null }|{"a": null}',
    ],
    ["json_object_agg_unique_strict(k, v) FROM (VALUES ('a', NULL), ('a', 1)) t(k, v)", "error 22030"],
  ],
  changing: [
    [
      "'{\"a\": 1}'::jsonb || '2', '[\"a\", 1]'::jsonb - 'a', '[1, 2]'::jsonb - -1, '{\"a\": [1, 2]}'::jsonb #- '{a,0}'",
      '[{"a": 1}, 2]|[1]|[1]|{"a": [2]}',
    ],
    [
      "jsonb_set('[1]', '{-5}', '0'), jsonb_set('{}', '{a,b}', '0'), jsonb_insert('[1, 2]', '{0}', '9', true), jsonb_set_lax('{\"a\": 1}', '{a}', NULL, true, 'delete_key')",
      "[0, 1]|{}|[1, 9, 2]|{}",
    ],
    ["jsonb_insert('{\"a\": 1}', '{a}', '2')", "error 22023"],
    ["jsonb_set('[1]', '{x}', '2')", "error 22P02"],
    [
      'jsonb_pretty(\'{"a": [1, {}]}\'), json_strip_nulls(\'{"a": null, "b": [null, 1]}\', true)',
      '{\n    "a": [\n        1,\n        {\n        }\n    ]\n}|{"b":[1]}',
    ],
  ],
  records: [
    [
      '* FROM jsonb_to_recordset(\'[{"n": 1.25, "a": [[1], [2]], "j": "x", "c": "a"}, {"a": "{3}"}]\') t(n numeric(2,1), a int[], j json, c char(2))',
      '1.3|{{1},{2}}|"x"|a ;NULL|{3}|NULL|NULL',
    ],
    ['json_populate_record(ROW(1, 2), \'{"f2": 5}\'), jsonb_populate_record_valid(ROW(1), \'{"f1": "x"}\')', "(1,5)|f"],
    ["* FROM json_to_record('{\"a\": [[1], 2]}') t(a int[])", "error 22P02"],
  ],
  "path syntax": [
    [
      "'strict $.a[*] ? (@.b<>-1 && !(@ starts with \"x\")).**{1 to last}'::jsonpath, '(1+2)*-$x.size()'::jsonpath, '0x1F'::jsonpath",
      'strict $."a"[*]?(@."b" != -1 && !(@ starts with "x")).**{1 to last}|((1 + 2) * -$"x".size())|31',
    ],
    ["'@'::jsonpath", "error 42601"],
    ["'$.a +'::jsonpath", "error 42601"],
    ["'1a'::jsonpath", "error 42601"],
  ],
  "path queries": [
    ["jsonb_path_query('[{\"a\": 1}, {\"a\": [2, 3]}, 4]', '$.a ? (@ >= $min)', '{\"min\": 2}')", "2;3"],
    ["jsonb_path_query('[{\"a\": 1}]', 'strict $.a')", "error 2203A"],
    [
      "jsonb_path_query_array('[1, 2, 0, 4]', '$[last, 0 to 1]'), jsonb_path_query_array('{\"a\": [1, {\"b\": 2}]}', '$.**{last}'), jsonb_path_query_array('[1, \"a\", 2]', '$[*].abs()', silent => true)",
      "[4, 1, 2]|[1, 2]|[1]",
    ],
    [
      "'[1, \"a\"]'::jsonb @@ '$[*] > 0', '[1, \"a\"]'::jsonb @@ 'strict $[*] > 0', '1'::jsonb @@ '($ / 0 > 1) is unknown', '\"Ab\"'::jsonb @? '$ ? (@ like_regex \"^a\" flag \"i\")'",
      "t|NULL|t|t",
    ],
    [
      "jsonb_path_query_first('\"1.26\"', '$.decimal(2,1) + $.double().floor()'), jsonb_path_query_first('{\"k\": 1}', '$.keyvalue()'), jsonb_path_query_first('\"2020-01-02 03:04:05+02\"', '$.datetime()')",
      '2.3|{"id": 0, "key": "k", "value": 1}|"2020-01-02T03:04:05+02:00"',
    ],
    ["jsonb_path_query('\"2020-01-02\"', '$.timestamp_tz()')", "error 0A000"],
    ["jsonb_path_query('1', '$x')", "error 42704"],
  ],
  "the standard's syntax": [
    [
      "JSON_VALUE('{\"a\": \"5\"}', '$.a' RETURNING int), JSON_VALUE('[]', '$' DEFAULT 'none' ON ERROR), JSON_EXISTS('\"2020-01-02\"', '$.date() ? (@ < $d)' PASSING date '2021-01-01' AS d)",
      "5|none|t",
    ],
    [
      "JSON_QUERY('[1, 2]', '$[*]' WITH WRAPPER), JSON_QUERY('\"a\"', '$' RETURNING text OMIT QUOTES), JSON_QUERY('{}', '$.a' EMPTY ARRAY ON EMPTY)",
      "[1, 2]|a|[]",
    ],
    ["JSON_VALUE('{}', '$.a' ERROR ON EMPTY)", "error 22035"],
    [
      "JSON_ARRAY(SELECT generate_series(1, 2)), JSON_SERIALIZE('[ 1]'), '{\"a\": 1, \"a\": 2}' IS JSON WITH UNIQUE KEYS, '[' IS JSON",
      "[1, 2]|[ 1]|f|f",
    ],
    ['JSON(\'{"a": 1, "a": 2}\' WITH UNIQUE KEYS)', "error 22030"],
  ],
  "limits of ours": [
    ["(repeat('[', 1001) || repeat(']', 1001))::jsonb", "error 54001"],
    ["(repeat('[', 1001) || repeat(']', 1001))::json", "error 54001"],
    ["jsonb_build_array((repeat('[', 1000) || repeat(']', 1000))::jsonb)", "error 54001"],
  ],
});
