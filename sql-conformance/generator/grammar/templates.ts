// Operators and functions, by the sort of their result. None can fail on values that keep their sorts' promises.
//
// `{int}` is an expression of that sort, and `{any}` one of any sort. A slot with a digit, such as `{int1}` or
// `{any1}`, is the same expression wherever it recurs, and `{same}` is another of the sort of `{any1}`. `{=num}` is
// never loose. `<<a|b>>` is one of the texts.
import type { Sort } from "../sorts.ts";

const COMPARE = "<<=|=|<>|<|<=|>|>=>>";
const UNIT = "'<<year|quarter|month|week|day|hour|minute|second>>'";
const ZONE = "'<<UTC|America/New_York|Europe/London|Asia/Kolkata>>'";
const DATE_FIELD = "<<year|month|day|dow|doy|week|quarter|isoyear|epoch>>";
const TIME_FIELD = "<<hour|minute|second|milliseconds|epoch>>";
const PATTERN = "'<<a%|%e%|_|%1_|item 1%|%|é%|a\\_b|%0|r_d%>>'";
const REGEX = "'<<^a|[0-9]+|e.$|(r)(e)|\\s|[[:upper:]]|^$>>'";

/** Templates are parted by semicolons. */
function templates(text: string): string[] {
  return text.split(";").map((template) => template.trim());
}

/** For any sort, for which `{T}` stands. */
export const GENERIC = templates(`
  CASE WHEN {bool} THEN {T} ELSE {T} END; CASE WHEN {bool} THEN {T} WHEN {bool} THEN {T} END;
  CASE {int} WHEN 1 THEN {T} WHEN {int} THEN {T} ELSE {T} END; coalesce({T}, {T}); coalesce({T}, {T}, {T});
  nullif({T}, {T}); <<greatest|least>>({T}, {T})`);

export const SCALARS: Readonly<Record<Sort, readonly string[]>> = {
  int: templates(`
    {int} + {int}; {int} - {int}; {int} <<+|->> <<1|2|10>>; {int} % <<2|3|7|100>>; {int} / <<2|10|-3|1000>>;
    - {int}; {int} % 1000 * ({int} % 100); {int} / nullif({int}, 0); CASE WHEN {int1} <> 0 THEN {int} % {int1} END;
    abs({int}); CASE WHEN {int1} = 0 THEN 0 ELSE 1000 / {int1} END; {int} <<&|#>> {int}; {int} >> 2;
    gcd({int}::int, {int}); ({big} % 1000)::int; ({wide} % 100)::smallint; {bool}::int;
    <<length|octet_length|ascii>>({text}); length({bytea}); CASE WHEN abs({num1}) < 1e6 THEN {num1}::int END;
    CASE WHEN abs({float1}) < 1e6 THEN {float1}::int END;
    CASE WHEN {text1} ~ '^[0-9]+$' AND length({text1}) < 6 THEN {text1}::int END; strpos({text}, {text});
    {date} - {date}; cardinality({ints}); array_length({texts}, 1); ({ints})[{int} % 4];
    array_position({ints}, {int}); num_nulls({any}, {any}); regexp_count({text}, ${REGEX});
    width_bucket({int}, 0, 100, 5);
    CASE WHEN jsonb_typeof({jsonb1} -> 'a') = 'number' THEN ({jsonb1} ->> 'a')::int END`),
  big: templates(`
    {int}::bigint; {big} <<+|->> {big}; {big} + {int}; {big} % 100000 * ({int} % 10000); {big} / nullif({int}, 0);
    {big} % <<5|1000>>; abs({big}); {wide} / 100000000000; {wide} % 1000::bigint`),
  wide: templates(`
    {big}; {int}; {wide} / <<2|3|-7>>; {wide} <<&|#>> {wide}; ~ {wide}; {wide} % nullif({wide}, 0); {wide} >> 3;
    CASE WHEN {wide1} < 2147483647 THEN {wide1} + 1 END; {int}::bigint * 2147483647`),
  num: templates(`
    {num} <<+|-|*>> {num}; {num} <<+|-|*>> {int}; {num} * <<1.1|0.5|100>>; {num} / nullif({num}, 0);
    {num} / <<3|7.0|100>>; {num} % nullif({num}, 0); <<round|trunc>>({num}, <<0|1|2|5|-1>>);
    <<round|floor|ceil|abs|sign|trim_scale|->>({num}); {int}::numeric; {big} / 4.0; {wide}::numeric <<+|*>> {wide};
    {float}::numeric; div({num}, 3); sqrt(abs({int} % 50)::numeric);
    CASE WHEN abs({num1}) < 1e9 THEN {num1}::numeric(12,<<0|2>>) + 0 END; round({num} / nullif({int}, 0), 2);
    floor({num} / 7); extract(${DATE_FIELD} FROM {date}); extract(${DATE_FIELD} FROM {stamp});
    extract(${TIME_FIELD} FROM {zoned}); extract(${TIME_FIELD} FROM {time});
    extract(<<day|month|hour|epoch>> FROM {span})`),
  float: templates(`
    {float} <<+|->> {float}; {float} * <<2|0.5|-1>>; {float}::float8 * {int}; {float}::float8 / nullif({int}, 0);
    {int}::<<real|float8>>; {big}::float8; <<abs|floor|ceil|round|trunc|sign|->>({float}); sqrt(abs({float}));
    {float} + {int}; CASE WHEN abs({num1}) BETWEEN 1e-6 AND 1e12 THEN {num1}::float8 END;
    date_part('${DATE_FIELD}', {stamp})`),
  wild: templates(`{float}; {wide}::<<real|float8>>; <<abs|floor|round|sign|->>({wild}); {wild}::text::float8`),
  bool: templates(`
    {bool} AND {bool}; {bool} OR {bool}; {bool} OR {bool} AND {bool}; NOT {bool};
    {bool} IS <<|NOT >><<TRUE|FALSE|UNKNOWN>>; {any1} ${COMPARE} {same}; {any1} ${COMPARE} {same};
    {any1} ${COMPARE} {same}; {any1} IS <<|NOT >>DISTINCT FROM {same}; {any} IS <<|NOT |NOT >>NULL;
    {any1} <<|NOT >>BETWEEN <<|SYMMETRIC >>{same} AND {same}; {any1} <<|NOT >>IN ({same}, {same});
    {int} ${COMPARE} {num}; {int} ${COMPARE} {float}; {wide} ${COMPARE} {int}; {wide} ${COMPARE} {wild};
    {big} ${COMPARE} {num}; {date} ${COMPARE} {stamp}; {stamp} ${COMPARE} {zoned};
    {int} ${COMPARE} <<2.5|3.0|3000000000|-0.5>>; {int} % <<2|3|5>> = 0; {zoned}::date ${COMPARE} '2023-11-05';
    date_trunc(${UNIT}, {stamp}) ${COMPARE} '<<2023-11-01|2024-01-15>>'; extract(year FROM {date}) ${COMPARE} 2024;
    ({int}, {text}) ${COMPARE} ({int}, {text}); ROW({any}, {any}) IS <<|NOT >>NULL;
    ({int}, {bool}) <<|NOT >>IN ((1, true), ({int}, false)); ({any1}, {int}) IS DISTINCT FROM ({same}, {int});
    {text} <<|NOT >><<LIKE|ILIKE>> ${PATTERN}; {text} <<~|~*|!~>> ${REGEX}; {text} SIMILAR TO '(a|r)%';
    starts_with({text}, {text}); {int} ${COMPARE} <<ANY|ALL>> ({ints}); {text} = ANY ({texts});
    {ints} <<&&|@>|<@>> {ints}; {jsonb} ? '<<a|c>>'; {jsonb} @> {jsonb}; ({date}, {date}) OVERLAPS ({date}, {date});
    {jsonb} @? '$.a ? (@ > 1)'; {text}::char(4) ${COMPARE} {text}::char(6)`),
  text: templates(`
    {text} || {text}; {text} || {int}; {any}::text; {any}::text;
    <<upper|lower|initcap|reverse|md5|btrim|ltrim|quote_literal>>({text}); <<left|right>>({text}, {int} % 5);
    substr({text}, {int} % 4, <<1|3>>); <<lpad|rpad>>({text}, {int} % 9, '<<*|éx>>');
    replace({text}, '<<a|e|1>>', {text}); translate({text}, 'aé1', 'X_'); split_part({text}, '<< |e>>', <<1|2|-1>>);
    concat({any}, {any}); concat_ws('-', {text}, {any}); format('%s/%L', {any}, {text}); repeat({text}, {int} % 3);
    {text}::varchar(<<1|4>>); {text}::char(4)::text; regexp_replace({text}, ${REGEX}, '#'<<|, 'g'>>);
    substring({text} FROM ${REGEX}); to_char({stamp}, '<<YYYY-MM|Dy DD Mon|HH24:MI:SS.MS|IYYY-IW>>');
    to_char({int}, '<<FM999G999|0000|S9999999>>'); to_hex({wide}::bigint); encode({bytea}, '<<hex|base64|escape>>');
    array_to_string({texts}, ','<<|, '?'>>); ({texts})[<<1|2>>]; ROW({any}, {any})::text; {jsonb} ->> <<'a'|'b'|0>>;
    {jsonb} #>> '{c,0}'; jsonb_typeof({jsonb}); to_json<<|b>>({any})::text; json_build_object('v', {any})::text`),
  bytea: templates(`{bytea} || {bytea}; convert_to({text}, 'UTF8'); substr({bytea}, 2); sha256({bytea})`),
  uuid: templates(`md5({text})::uuid; {uuid}::text::uuid`),
  date: templates(`
    {date} <<+|->> {int} % 400; {stamp}::date; {zoned}::date; date_trunc('<<month|week|year>>', {date})::date;
    make_date(2024, abs({int} % 12) + 1, 28); to_date(to_char({date}, 'DD/MM/YYYY'), 'DD/MM/YYYY')`),
  time: templates(`{stamp}::time; {time} <<+|->> {span}; {zoned}::time(0)`),
  stamp: templates(`
    {stamp} <<+|->> {span}; {date} + {time}; {date} + {span}; {date}::timestamp; date_trunc(${UNIT}, {stamp});
    {stamp}::timestamp(0); {zoned} AT TIME ZONE ${ZONE}; {zoned}::timestamp;
    date_bin('<<15 minutes|7 days>>', {stamp}, '2001-01-01')`),
  zoned: templates(`
    {zoned} <<+|->> {span}; {stamp} AT TIME ZONE ${ZONE}; {stamp}::timestamptz; {date}::timestamptz;
    date_trunc(${UNIT}, {zoned}<<|, 'Asia/Kolkata'>>); to_timestamp(1700000000 + {int} % 10000 * 1800)`),
  span: templates(`
    {span} <<+|->> {span}; - {span}; {span} * ({int} % 3); {span} / <<2|7>>; {stamp} - {stamp}; {zoned} - {zoned};
    {time} - {time}; age({stamp}, {stamp}); justify_<<days|hours>>({span});
    make_interval(<<days|mins>> => {int} % 100)`),
  ints: templates(`
    ARRAY[{int}::int, {int}]; {ints} || {ints}; array_append({ints}, {int}::int); array_remove({ints}, {int}::int);
    ({ints})[<<1:2|2:|:1>>]; array_<<sort|reverse>>({ints}); array_positions({texts}, {text})`),
  texts: templates(`
    ARRAY[{text}::text, {text}]; string_to_array({text}, '<< |e>>'); {texts} || {texts}; {ints}::text[];
    regexp_match({text}, ${REGEX})`),
  jsonb: templates(`
    jsonb_build_object('a', {int} % 1000, 'b', {text}); jsonb_build_array({bool}, {date}); to_jsonb({ints});
    {jsonb} -> <<'a'|'c'|1>>; {jsonb} || {jsonb}; jsonb_strip_nulls({jsonb});
    jsonb_path_query_array({jsonb}, '$.*')`),
};

/** A quarter of a small integer, so that sums are exact in any order. */
const QUARTER = "({int} % 1000 / 4::float8)";

/** Aggregates by the sort of their result. */
export type Calls = readonly (readonly [Sort, string])[];

function calls(bySort: Partial<Record<Sort, string>>): Calls {
  return Object.entries(bySort).flatMap(([sort, text]) => templates(text).map((each) => [sort as Sort, each] as const));
}

const EXTREME_SORTS: readonly Sort[] = [
  "int",
  "big",
  "wide",
  "num",
  "float",
  "wild",
  "text",
  "date",
  "time",
  "stamp",
  "zoned",
  "span",
  "ints",
];

/** Those on which the order of rows has no effect. */
export const AGGREGATES: Calls = [
  ...calls({
    int: "min({int}); max({int})",
    big: "count(*); count(*); count(*); count({any}); sum({int} % 10000); sum({int} % 10000); regr_count({float}, {int})",
    num: `sum({num}); sum({num}); avg({num}); avg({int}); <<sum|avg>>({big}); sum({wide}::bigint);
      <<var_pop|stddev_samp>>({int})`,
    float: `sum(${QUARTER}); avg(${QUARTER})`,
    bool: "bool_or({bool}); <<bool_and|every>>({bool})",
    wide: "bit_<<and|or|xor>>({wide})",
    span: "<<sum|avg>>({span} / 1000)",
  }),
  ...EXTREME_SORTS.map((sort) => [sort, `<<min|max>>({=${sort}})`] as const),
];

/** Those that sort their input, and cannot be window functions. `$` marks where FILTER goes, if not at the end. */
export const SORTING_AGGREGATES = calls({
  int: "<<percentile_disc(0.3)|mode()>> WITHIN GROUP (ORDER BY {int}<<| DESC>>)",
  big: `count(DISTINCT {any}); count(DISTINCT {any}); count(DISTINCT {int}); count(DISTINCT ({int}, {text}));
    sum(DISTINCT {int} % 10000); <<rank|dense_rank>>(3) WITHIN GROUP (ORDER BY {int}<<| DESC>>)`,
  num: "<<sum|avg>>(DISTINCT {=num}); avg(DISTINCT {int})",
  float: `percentile_cont(<<0.5|0.25|1>>) WITHIN GROUP (ORDER BY ${QUARTER})`,
  text: `<<percentile_disc(0.5)|mode()>> WITHIN GROUP (ORDER BY {text});
    string_agg(DISTINCT left({text1}, 1), '' ORDER BY left({text1}, 1));
    md5(string_agg({text1}, ',' ORDER BY {any}<<| DESC>>, {text1})$); md5(jsonb_agg({int1} ORDER BY {int1})$::text);
    md5(jsonb_object_agg(coalesce({text}, ''), {int1} ORDER BY {int1})$::text);
    md5(array_agg({=any1}::text ORDER BY {=any1})$::text)`,
  ints: `array_agg(DISTINCT {int1} % 5 ORDER BY {int1} % 5<<| DESC>>);
    (array_agg({int1}::int ORDER BY {any}<<| DESC>>, {int1})$)[:3]`,
});

/** These fail on some values, each with one SQLSTATE. */
export const FALLIBLE = templates(`
  {int} / {int}; {num} % {int}; {wide} <<+|-|*>> {wide}; {wide}::<<int|smallint>>; abs({wide}); {text}::bool;
  {wild} * {wild}; {wild}::real; {float}::int; sqrt({float}); round({int} * 1.5, 1)::numeric(4,1);
  make_date(2023, 2, {int}); substr({text}, 1, {int})`);
