// Trades and quotes: as-of joins, latest rows and sampling. SERIES_ROWS=500000 runs a tenth of the size.
import { join } from "node:path";
import { cachedFolder } from "./data.ts";
import { type Engine, openDuckDb, quoted, withDuckDb } from "./engines.ts";
import type { Suite } from "./suite.ts";

const ROWS = Number(process.env.SERIES_ROWS ?? 5_000_000);

/** Thirty days, in order, with no two rows at one time. */
function ticks(salt: number): string {
  return `SELECT timestamp '2026-03-01' + to_microseconds(i * ${Math.floor(2_592_000e6 / ROWS)} + (hash(i, ${salt}) % 1000)::int) AS ts,
    'S' || hash(i, ${salt + 1}) % 500 AS sym, (hash(i, ${salt + 2}) % ${ROWS / 20})::int AS account,
    (hash(i, ${salt + 3}) % 40000)::double / 4 AS price, (hash(i, ${salt + 4}) % 1000)::int AS size FROM range(${ROWS}) t(i)`;
}

const SPREAD = "SELECT count(q.price), sum(t.price - q.price) FROM trades t";
const HOUR = "time_bucket(interval '1 hour', ts)";

/** Each in Colonnade's spelling, and then in DuckDB's. */
const QUERIES = {
  "as-of join": [`${SPREAD} ASOF JOIN quotes q`, `${SPREAD} ASOF LEFT JOIN quotes q ON t.ts >= q.ts`],
  "as-of join by symbol": [
    `${SPREAD} ASOF JOIN quotes q ON (sym)`,
    `${SPREAD} ASOF LEFT JOIN quotes q ON t.sym = q.sym AND t.ts >= q.ts`,
  ],
  "as-of join by account": [
    `${SPREAD} LT JOIN quotes q ON (account)`,
    `${SPREAD} ASOF LEFT JOIN quotes q ON t.account = q.account AND t.ts > q.ts`,
  ],
  "latest by symbol": [
    "SELECT sym, price, size FROM trades LATEST ON ts PARTITION BY sym ORDER BY sym",
    "SELECT sym, arg_max(price, ts), arg_max(size, ts) FROM trades GROUP BY sym ORDER BY sym",
  ],
  "latest by account": [
    "SELECT count(), sum(price) FROM trades LATEST ON ts PARTITION BY account",
    "SELECT count(*), sum(p) FROM (SELECT arg_max(price, ts) p FROM trades GROUP BY account)",
  ],
  "hourly candles": [
    "SELECT ts, first(price), max(price), min(price), last(price), sum(size) FROM trades SAMPLE BY 1h",
    `SELECT ${HOUR}, arg_min(price, ts), max(price), min(price), arg_max(price, ts), sum(size) FROM trades GROUP BY 1 ORDER BY 1`,
  ],
  "filled by symbol": [
    "SELECT count(), sum(top) FROM (SELECT ts, sym, max(price) top FROM trades SAMPLE BY 1h FILL(PREV))",
    `WITH s AS (SELECT ${HOUR} b, sym, max(price) top FROM trades GROUP BY ALL),
       g AS (FROM (SELECT unnest(generate_series(min(b), max(b), interval '1 hour')) b FROM s), (SELECT DISTINCT sym FROM s))
     SELECT count(*), sum(top) FROM g ASOF LEFT JOIN s ON g.sym = s.sym AND g.b >= s.b`,
  ],
};

async function openTranslating(folder: string): Promise<Engine> {
  const engine = await openDuckDb(folder);
  const spellings = new Map(Object.values(QUERIES).map(([own, peer]) => [own, peer]));
  return { ...engine, query: (sql) => engine.query(spellings.get(sql) ?? sql) };
}

export async function seriesSuite(): Promise<Suite> {
  const folder = await cachedFolder(`series-${ROWS}`, (target) =>
    withDuckDb(async (connection) => {
      for (const [index, table] of ["trades", "quotes"].entries()) {
        await connection.run(`COPY (${ticks(index * 10)}) TO ${quoted(join(target, `${table}.parquet`), "'")}`);
      }
    }),
  );
  const queries = Object.fromEntries(Object.entries(QUERIES).map(([name, [own]]) => [name, own]));
  return { title: "Time series", folder, queries, warmRuns: 3, peer: { name: "DuckDB", open: openTranslating } };
}
