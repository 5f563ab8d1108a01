// Time-series queries, each beside plain SQL that must give the same rows in the same order.

type Pair = readonly [extended: string, plain: string];

/** The place of the right row that an as-of join picks. */
function nearest(condition: string, order = "ts DESC"): string {
  return `(SELECT (array_agg(q.n ORDER BY q.${order}, q.n DESC))[1] FROM quotes q WHERE ${condition})`;
}

function asOf(join: string, condition: string, order?: string): Pair {
  return [
    `SELECT t.n, q.n FROM trades t ${join} ORDER BY 1`,
    `SELECT t.n, ${nearest(condition, order)} FROM trades t ORDER BY 1`,
  ];
}

function latest(keys: string, where = "true"): Pair {
  const last = "(array_agg(n ORDER BY ts DESC NULLS LAST, n DESC))[1]";
  return [
    `SELECT * FROM ticks WHERE ${where} LATEST ON ts PARTITION BY ${keys} ORDER BY n`,
    `SELECT * FROM ticks WHERE n IN (SELECT ${last} FROM ticks WHERE ${where} GROUP BY ${keys}) ORDER BY n`,
  ];
}

function sampled(clause: string, bucket: string, where = "ts IS NOT NULL"): Pair {
  return [
    `SELECT ts, count(), sum(price), first(n), last(n) FROM trades SAMPLE BY ${clause}`,
    `SELECT ${bucket}, count(*), sum(price), (array_agg(n ORDER BY ts, n))[1], (array_agg(n ORDER BY ts DESC, n DESC))[1]
       FROM trades WHERE ${where} GROUP BY 1 ORDER BY 1`,
  ];
}

function bin(stride: string, origin = "'1970-01-01 00:00+00'"): string {
  return `date_bin('${stride}', ts, ${origin})`;
}

const HOURLY = `WITH s AS (SELECT ${bin("1 hour")} b, sym, sum(price) total, max(venue) top FROM trades
  WHERE ts IS NOT NULL GROUP BY 1, 2)`;

function neighbour(column: string, side: "<" | ">"): string {
  const order = side === "<" ? "DESC" : "ASC";
  return `(SELECT (array_agg(${column} ORDER BY b ${order}))[1] FROM s WHERE b ${side} g AND sym IS NOT DISTINCT FROM k.sym)`;
}

function line(column: string): string {
  const [before, after] = [neighbour(column, "<"), neighbour(column, ">")];
  const seconds = (end: string): string => `extract(epoch FROM ${end} - ${neighbour("b", "<")})`;
  return `${before} + (${after} - ${before}) * ${seconds("g")} / ${seconds(neighbour("b", ">"))}`;
}

function filled(
  clause: string,
  total: string,
  top: string,
  range = "(SELECT min(b) FROM s), (SELECT max(b) FROM s)",
): Pair {
  const either = (column: string, fill: string): string => `CASE WHEN s.b IS NULL THEN ${fill} ELSE s.${column} END`;
  return [
    `SELECT ts, sym, round(sum(price)::numeric, 6), max(venue) top FROM trades SAMPLE BY 1h ${clause}`,
    `${HOURLY} SELECT g, k.sym, round((${either("total", total)})::numeric, 6), ${either("top", top)}
       FROM generate_series(${range}, '1 hour') g CROSS JOIN (SELECT DISTINCT sym FROM s) k
       LEFT JOIN s ON s.b = g AND s.sym IS NOT DISTINCT FROM k.sym ORDER BY 1, 2`,
  ];
}

const SAME_SYMBOL = "q.sym = t.sym AND q.ts <= t.ts";
const FIRST = "(SELECT min(ts) FROM trades)";

export const EQUIVALENTS: readonly Pair[] = [
  asOf("ASOF JOIN quotes q", "q.ts <= t.ts"),
  asOf("LT JOIN quotes q", "q.ts < t.ts"),
  asOf("ASOF JOIN quotes q ON (sym)", SAME_SYMBOL),
  asOf("ASOF JOIN quotes q ON q.sym = t.sym", SAME_SYMBOL),
  asOf("ASOF JOIN quotes q ON venue", "q.venue = t.venue AND q.ts <= t.ts"),
  asOf("LT JOIN quotes q ON (sym, venue)", "q.sym = t.sym AND q.venue = t.venue AND q.ts < t.ts"),
  asOf("ASOF JOIN quotes q ON (sym) TOLERANCE 20m", `${SAME_SYMBOL} AND t.ts - q.ts <= '20 minutes'`),
  asOf("LT JOIN quotes q TOLERANCE 600s", "q.ts < t.ts AND t.ts - q.ts <= '10 minutes'"),
  asOf("ASOF JOIN quotes q ON t.sym IS NOT DISTINCT FROM q.sym", "t.sym IS NOT DISTINCT FROM q.sym AND q.ts <= t.ts"),
  asOf("ASOF LEFT JOIN quotes q ON t.sym = q.sym AND t.ts < q.ts", "q.sym = t.sym AND q.ts > t.ts", "ts"),
  asOf("ASOF JOIN quotes q ON q.venue <= t.n", "q.venue <= t.n", "venue DESC"),
  asOf("ASOF JOIN (SELECT * FROM quotes WHERE price > 900) q ON (sym)", `${SAME_SYMBOL} AND q.price > 900`),
  asOf("ASOF JOIN (SELECT * FROM quotes WHERE price < 0) q ON (sym)", "false"),
  asOf("ASOF JOIN (SELECT n, 's1' sym, ts FROM quotes) q ON (sym)", "t.sym = 's1' AND q.ts <= t.ts"),
  asOf("ASOF JOIN ticks k ON (sym) ASOF JOIN quotes q ON (sym)", SAME_SYMBOL),
  [
    "SELECT t.n, q.n FROM trades t ASOF JOIN quotes q ON (sym) WHERE q.price > 500 AND t.sym = 's2' ORDER BY 1",
    `SELECT t.n, r.n FROM trades t JOIN quotes r ON r.n = ${nearest(SAME_SYMBOL)} WHERE r.price > 500 AND t.sym = 's2' ORDER BY 1`,
  ],
  [
    `SELECT v, (SELECT sum(q.n) FROM trades t ASOF JOIN (SELECT * FROM quotes WHERE venue = v) q ON (sym))
       FROM generate_series(1, 3) v ORDER BY 1`,
    `SELECT v, (SELECT sum(${nearest(`${SAME_SYMBOL} AND q.venue = v`)}) FROM trades t) FROM generate_series(1, 3) v ORDER BY 1`,
  ],
  latest("sym"),
  latest("sym, venue", "price < 100"),
  latest("price"),
  latest("n % 9000"),
  latest("sym", "ts IS NULL"),
  [
    "SELECT DISTINCT ON (venue) venue, n, sym FROM ticks ORDER BY venue, sym DESC, price NULLS FIRST",
    "SELECT venue, (array_agg(n ORDER BY sym DESC, price NULLS FIRST, n))[1], (array_agg(sym ORDER BY sym DESC))[1] FROM ticks GROUP BY 1 ORDER BY 1",
  ],
  [
    "SELECT n FROM (SELECT n, row_number() OVER (PARTITION BY n % 50 ORDER BY ts DESC, n) r FROM ticks) x WHERE r = 1 ORDER BY 1",
    "SELECT (array_agg(n ORDER BY ts DESC, n))[1] FROM ticks GROUP BY n % 50 ORDER BY 1",
  ],
  [
    "SELECT first(n), last(n), last(sym ORDER BY n), first(n) FILTER (WHERE n > 29000), last(n ORDER BY venue DESC), count(DISTINCT sym) FROM ticks",
    "SELECT 0, max(n), (array_agg(sym ORDER BY n DESC))[1], 29001, max(n) FILTER (WHERE venue = 0), count(DISTINCT sym) FROM ticks",
  ],
  [
    "SELECT first(n), last(n), first(n) FILTER (WHERE n > 29000), last(n ORDER BY venue DESC) FROM ticks",
    "SELECT 0, max(n), 29001, max(n) FILTER (WHERE venue = 0) FROM ticks",
  ],
  sampled("1h", bin("1 hour")),
  sampled("7m FILL(NONE)", bin("7 minutes")),
  sampled("5400000T", bin("90 minutes")),
  sampled("5d ALIGN TO CALENDAR", bin("5 days")),
  sampled("1w", "date_trunc('week', ts)"),
  sampled("1M", "date_trunc('month', ts)"),
  sampled("1y", "date_trunc('year', ts)"),
  sampled("1d ALIGN TO CALENDAR TIME ZONE 'Europe/Berlin'", "date_trunc('day', ts, 'Europe/Berlin')"),
  sampled("2h ALIGN TO CALENDAR TIME ZONE 'Europe/Berlin'", bin("2 hours", "'1970-01-01 00:00+01'")),
  sampled("1d ALIGN TO CALENDAR TIME ZONE '+05:30' WITH OFFSET '-00:45'", bin("1 day", "'1970-01-01 23:15+05:30'")),
  sampled("11h ALIGN TO FIRST OBSERVATION", bin("11 hours", FIRST)),
  sampled(
    "5h FROM '2025-10-24T07:15:00Z' TO '2025-10-25'",
    bin("5 hours", "'2025-10-24 07:15+00'"),
    "ts >= '2025-10-24 07:15+00' AND ts < '2025-10-25 00:00+00'",
  ),
  sampled(`5h FROM ${FIRST}`, bin("5 hours", FIRST)),
  filled("FILL(NULL)", "NULL", "NULL"),
  filled("FILL(0.5, -1)", "0.5", "-1"),
  filled("FILL(PREV)", neighbour("total", "<"), neighbour("top", "<")),
  filled("FILL(LINEAR)", line("total"), `trunc(${line("top")})::int`),
  filled(
    "FROM '2025-10-23' TO '2025-10-30' FILL(PREV, 7) ALIGN TO CALENDAR TIME ZONE 'Asia/Tokyo'",
    neighbour("total", "<"),
    "7",
    "timestamptz '2025-10-23 00:00+09', '2025-10-29 23:00+09'",
  ),
  [
    "SELECT dateadd('h', venue - 20, ts), dateadd('M', 4, ts), datediff('m', ts, '2025-10-25'), timestamp_floor('15m', ts) FROM trades ORDER BY n",
    `SELECT ts + (venue - 20) * interval '1 hour', ts + '4 months', abs(extract(epoch FROM ts - '2025-10-25') / 60)::int8,
       ${bin("15 minutes")} FROM trades ORDER BY n`,
  ],
];
