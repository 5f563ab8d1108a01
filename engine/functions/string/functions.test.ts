// The answers are Postgres 18's.
import { testAnswers } from "../testing/answers.ts";

testAnswers({
  "orders and counts by code point": [
    ["'😀' > U&'\\FFFD', length('a😀é'), octet_length('a😀é'), reverse('a😀é')", "t|3|7|é😀a"],
    ["substr('a😀bc', 0, 3), substr('abc', -5), left('a😀b', -1), right('a😀b', 2)", "a😀|abc|a😀|😀b"],
    ["substr('abc', 1, -1)", "error 22011"],
    ["overlay('a😀cd' placing 'XY' from 2 for 1), position('c' in '😀bc'), strpos('a', '')", "aXYcd|3|1"],
    ["lpad('é', 4, '😀x'), rpad('abc', 2), lpad('a', -1), lpad('a', 3, '')", "😀x😀é|ab||a"],
    ["btrim('😀a😀', '😀'), ltrim('  a '), translate('banana', 'ana', 'o')", "a|a |booo"],
  ],
  "pads and cuts to a declared length": [
    ["'ab'::char(4), length('ab'::char(4)), 'ab'::char(4) || '.', 'ab '::char(4) = 'ab'::char(2)", "ab  |2|ab.|t"],
    ["'a😀c'::varchar(2), 'é'::\"char\", 'x'::\"char\"::int, length(repeat('é', 40)::name)", "a😀|\\303|120|31"],
    ["''::varchar(0)", "error 22023"],
  ],
  "maps case one character at a time": [
    [
      "upper('straße ᾀ'), lower('İ ΟΔΟΣ'), initcap('ÉLAN o''neil 3rd'), casefold('ẞςı')",
      "STRAßE ᾈ|i οδοσ|Élan O'Neil 3rd|ßσı",
    ],
  ],
  "joins and splits": [
    [
      "concat(true, NULL, 1.50), true || '', concat_ws(NULL, 'a'), concat_ws('-', VARIADIC ARRAY[1, NULL, 2])",
      "t1.50|true|NULL|1-2",
    ],
    [
      "concat_ws(s, n, 'k', t) FROM (VALUES ('-', 1, 'é'), (NULL, 2, 'b'), ('+', NULL, NULL)) v(s, n, t)",
      "1-k-é;NULL;k",
    ],
    ["split_part('a,b,c', ',', -1), split_part('a', '', 1), split_part('a', ',', 2)", "c|a|"],
    ["split_part('a', ',', 0)", "error 22023"],
    [
      "string_to_array('a,,b', ',', ''), string_to_array('a😀', NULL), string_to_array('', ',')",
      "{a,NULL,b}|{a,😀}|{}",
    ],
    ["string_to_table('a--b', '-')", "a;;b"],
    ["string_agg(v, d ORDER BY v) FROM (VALUES ('a', '1'), (NULL, '2'), ('b', NULL), ('c', '4')) t(v, d)", "ab4c"],
  ],
  "quotes and formats": [
    [
      "quote_ident('user'), quote_ident('abort'), quote_ident('A\"'), quote_literal('a\\''b'), quote_nullable(NULL)",
      '"user"|abort|"A"""|E\'a\\\\\'\'b\'|NULL',
    ],
    ["format('%2$s %1$-4s.%*L %%%I', 'é', 6, 'x', 'a b')", "6 é   .   'x' %\"a b\""],
    ["format('%s %s', 1)", "error 22023"],
    ["format('%I', NULL)", "error 22004"],
    ["format('%1$', 1)", "error 22023"],
    ["parse_ident(' A.\"b\"\"C\" . d'), parse_ident('f(int)', false)", '{a,"b\\"C",d}|{f}'],
    ["parse_ident('a.')", "error 22023"],
  ],
  "handles code points": [
    [
      "chr(128512), ascii('é'), unistr('\\0061\\+01F600\\d83d\\de00\\\\'), length(normalize('é', NFD)), 'é' IS NFD NORMALIZED",
      "😀|233|a😀😀\\|2|f",
    ],
    ["chr(0)", "error 54000"],
    ["unistr('\\d83d')", "error 42601"],
  ],
  "works on bytes": [
    [
      "'a\\\\\\001'::bytea, '\\x61 ff'::bytea, encode('\\x00ff5c', 'escape'), decode('YQ==', 'base64'), (-2)::int2::bytea, '\\xff'::bytea::int",
      "\\x615c01|\\x61ff|\\000\\377\\\\|\\x61|\\xfffe|255",
    ],
    ["'\\x6'::bytea", "error 22023"],
    ["'\\9'::bytea", "error 22P02"],
    ["decode('YQ', 'base64')", "error 22023"],
    ["length(encode(repeat('a', 57)::bytea, 'base64')), to_hex(-1), to_bin(5::int8)", "77|ffffffff|101"],
    [
      "set_bit('\\x0000'::bytea, 9, 1), get_byte('ab', 1), bit_count('\\x0f01'::bytea), btrim('\\x00ff00'::bytea, '\\x00')",
      "\\x0002|98|5|\\xff",
    ],
    ["get_byte('ab', 2)", "error 2202E"],
    ["convert_to('€', 'win1252'), convert_from('\\xe9', 'latin1'), length('\\xc3a9', 'utf8')", "\\x80|é|1"],
    ["convert_from('\\xeda080', 'utf8')", "error 22021"],
    ["convert_to('€', 'latin1')", "error 22P05"],
  ],
  digests: [
    [
      "md5('a'), crc32('a'), crc32c('a'), sha224('a')",
      "0cc175b9c0f1b6a831c399e269772661|3904355907|3251651376|\\xabd37534c7d9a2efb9465de931cd7055ffdb8879563ae98078d6d6d5",
    ],
    [
      "left(sha256(v)::text, 10), left(sha384(v)::text, 10), left(sha512(v)::text, 10), md5(v) FROM (VALUES (''::bytea), ('b'), (NULL)) t(v)",
      "\\xe3b0c442|\\x38b060a7|\\xcf83e135|d41d8cd98f00b204e9800998ecf8427e;\\x3e23e816|\\x98a90618|\\x52677688|92eb5ffee6ae2fec3ad71c777531578f;NULL|NULL|NULL|NULL",
    ],
  ],
  "reads and makes uuids": [
    ["'{0123ABCD-4567-89ab-cdef-0123-456789ab}'::uuid", "0123abcd-4567-89ab-cdef-0123456789ab"],
    ["'0123abcd-'::uuid", "error 22P02"],
    ["uuid_extract_version(uuidv4()), uuid_extract_version(uuidv7()), uuidv7() < uuidv7(interval '1 hour')", "4|7|t"],
    [
      "uuid_extract_timestamp('018f0000-0000-7000-8000-000000000000'), uuid_extract_timestamp('00000000-0000-11ee-8000-000000000000')",
      "2024-04-21 09:32:31.104+00|2023-05-31 22:10:49.506406+00",
    ],
  ],
  "refuses values that are too large": [
    ["repeat('ab', 2000000000)", "error 54000"],
    ["lpad('', 2000000000)", "error 54000"],
    ["replace(repeat('a', 100000), 'a', repeat('b', 100000))", "error 54000"],
  ],
});
