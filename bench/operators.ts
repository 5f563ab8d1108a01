// Every operator on one to five million rows. Large results are folded into sums that depend on every row.
import { join } from "node:path";
import { cachedFolder } from "./data.ts";
import { quoted, withDuckDb } from "./engines.ts";
import type { Suite } from "./suite.ts";

/** A pseudo-random integer below `range` for row `i`. */
const pick = (salt: number, range: number): string => `(hash(i, ${salt}) % ${range})::int`;
const sometimesNull = (salt: number, value: string): string => `CASE WHEN ${pick(salt, 20)} > 0 THEN ${value} END`;

const TABLES = {
  events: `SELECT i AS id, ${sometimesNull(1, pick(2, 1_200_000))} AS account, ${pick(3, 50)} AS region,
    ${sometimesNull(4, `'kind ' || ${pick(5, 300)}`)} AS kind, 'é' || md5((i % 900_000)::text) AS token,
    ${sometimesNull(6, `((${pick(7, 2_000_000)} - 500_000) * 0.01)::decimal(12,2)`)} AS amount,
    ${pick(8, 1000)} / 8 AS score, timestamp '2024-01-01' + to_seconds(i * 7) AS happened
    FROM range(5_000_000) t(i)`,
  accounts: `SELECT i::int + 100_000 AS id, i * 1_000_003 AS code, 'é' || md5(i::text) AS token,
    ${sometimesNull(9, pick(10, 60))} AS region, ${pick(11, 1000)} AS rating, (i // 3)::int + 99_999 AS parent
    FROM range(1_000_000) t(i)`,
  payments: `SELECT i AS id, ${pick(12, 6_000_000)}::bigint AS event, ${pick(13, 1000)} AS fee FROM range(3_000_000) t(i)`,
};

const JOINED = "count(*), count(e.id), count(a.id), sum(e.id % 1009 * a.rating), sum(e.amount), sum(a.rating)";
const EVENTS = "count(*), sum(id), sum(amount) FROM events e";
const ACCOUNTS = "count(*), sum(id), max(token) FROM accounts a";

const joined = (type: string, on: string): string => `SELECT ${JOINED} FROM events e ${type} JOIN accounts a ON ${on}`;
const windowed = (call: string): string =>
  `SELECT count(w), sum(w), sum(w * (id % 101)) FROM (SELECT id, ${call} AS w FROM events WHERE id < 2000000) t`;
const combined = (operation: string): string =>
  `SELECT count(*), sum(account) FROM (SELECT account FROM events ${operation} SELECT parent FROM accounts) t`;

const QUERIES = {
  filter: `SELECT ${EVENTS} WHERE (kind LIKE '%7' OR amount < 0) AND region NOT IN (3, 4) AND token > 'é4'`,
  project: `SELECT sum(CASE WHEN region = 0 THEN 0 ELSE id % region END), sum(coalesce(amount, 1) * 3),
    sum(length(kind || token)), sum(score * 2) FROM events`,
  "limit and offset": "SELECT * FROM events WHERE region < 40 LIMIT 1000 OFFSET 3000000",
  "few groups": `SELECT kind, count(*), count(amount), sum(amount), avg(score), min(token), max(happened) FROM events
    GROUP BY 1 ORDER BY 1`,
  "many groups": `SELECT n, count(*), sum(s), sum(account) FROM
    (SELECT account, count(*) AS n, sum(amount) AS s FROM events GROUP BY 1) t GROUP BY 1 ORDER BY 1`,
  "text groups": `SELECT count(*), sum(m), min(token) FROM
    (SELECT token, region % 2, max(amount) AS m FROM events GROUP BY 1, 2) t`,
  distinct: "SELECT count(*), sum(amount) FROM (SELECT DISTINCT amount, region FROM events) t",
  "distinct on": `SELECT count(*), sum(id), sum(amount) FROM
    (SELECT DISTINCT ON (account) id, amount FROM events ORDER BY account, score DESC, id) t`,
  "distinct aggregates": `SELECT region, count(DISTINCT account), sum(DISTINCT amount), count(*) FILTER (WHERE score > 9)
    FROM events GROUP BY 1 ORDER BY 1`,
  "ordered aggregates": `SELECT region, md5(string_agg(kind, ',' ORDER BY score, id)),
    percentile_disc(0.5) WITHIN GROUP (ORDER BY amount) FROM events WHERE id < 2000000 GROUP BY 1 ORDER BY 1`,
  statistics: "SELECT region, stddev(amount), var_pop(score), median(score) FROM events GROUP BY 1 ORDER BY 1",
  "grouping sets": `SELECT grouping(region, kind), region, kind, count(*), sum(amount) FROM events
    GROUP BY CUBE (region, kind) ORDER BY 1, 2, 3`,
  "inner join": joined("INNER", "e.account = a.id"),
  "left join": joined("LEFT", "e.account = a.id AND e.region < a.region"),
  "right join": joined("RIGHT", "e.account = a.id"),
  "full join": joined("FULL", "e.account = a.id AND e.region <> a.region"),
  "text join": joined("INNER", "e.token = a.token"),
  "sparse keys": joined("INNER", "e.id * 1000003 = a.code"),
  "two keys": joined("INNER", "e.account = a.parent AND e.region IS NOT DISTINCT FROM a.region"),
  "two large sides": "SELECT count(*), sum(fee * amount), min(kind) FROM events e JOIN payments p ON p.event = e.id",
  "non-equi join": `SELECT b, count(*), sum(id) FROM accounts JOIN generate_series(0, 900, 100) g(b)
    ON rating BETWEEN b AND b + 150 GROUP BY 1 ORDER BY 1`,
  "semi join": `SELECT ${EVENTS} WHERE account IN (SELECT parent FROM accounts WHERE rating < 500)`,
  "anti join": `SELECT ${EVENTS} WHERE NOT EXISTS (SELECT 1 FROM accounts a WHERE a.id = e.account AND a.region > e.region)`,
  "right semi join": `SELECT ${ACCOUNTS} WHERE EXISTS (SELECT 1 FROM events e WHERE e.account = a.parent AND score > 100)`,
  "right anti join": `SELECT ${ACCOUNTS} WHERE NOT EXISTS (SELECT 1 FROM events e WHERE e.account = a.id)`,
  "mark join": `SELECT account IN (SELECT parent + region FROM accounts) AS found, count(*) FROM events
    GROUP BY 1 ORDER BY 1`,
  "correlated aggregate": `SELECT ${ACCOUNTS} WHERE rating > (SELECT count(*) * 100 FROM events e WHERE e.account = a.id)`,
  "lateral limit": `SELECT count(*), sum(e.id) FROM accounts a,
    LATERAL (SELECT id FROM events WHERE account = a.id ORDER BY score, id LIMIT 2) e`,
  sort: "SELECT id FROM events WHERE id % 5 = 0 ORDER BY kind DESC NULLS FIRST, amount, id",
  "top-N": "SELECT * FROM events ORDER BY region, amount DESC NULLS LAST, id LIMIT 500 OFFSET 20",
  "deep top-N": "SELECT id, token FROM events ORDER BY token, id DESC LIMIT 100 OFFSET 1000000",
  ranks: windowed("rank() OVER (PARTITION BY kind ORDER BY score)"),
  "first of each group": `SELECT count(*), sum(id) FROM
    (SELECT id, row_number() OVER (PARTITION BY kind ORDER BY score DESC, id) AS n FROM events) t WHERE n <= 3`,
  lag: windowed("lag(amount, 2) OVER (PARTITION BY account ORDER BY id)"),
  "partition total": windowed("sum(amount) OVER (PARTITION BY region)"),
  "running total": windowed("sum(amount) OVER (ORDER BY happened)"),
  "sliding frame": windowed(
    "max(amount) OVER (PARTITION BY region ORDER BY id RANGE BETWEEN 900 PRECEDING AND 50 FOLLOWING)",
  ),
  union: combined("UNION"),
  "union all": combined("UNION ALL"),
  "intersect all": combined("INTERSECT ALL"),
  except: combined("EXCEPT"),
  "shared CTE": `WITH totals AS MATERIALIZED (SELECT account, sum(amount) AS total FROM events GROUP BY 1)
    SELECT count(*), sum(a.total - b.total) FROM totals a JOIN totals b ON a.account = b.account + 1`,
  "recursive CTE": `WITH RECURSIVE tree(id, depth) AS (SELECT 99999, 0 UNION ALL
    SELECT a.id, depth + 1 FROM accounts a JOIN tree t ON a.parent = t.id)
    SELECT depth, count(*), sum(id) FROM tree GROUP BY 1 ORDER BY 1`,
  "set-returning function": `SELECT count(*), sum(n * rating) FROM accounts, generate_series(1, rating % 5) g(n)`,
};

export async function operatorSuite(): Promise<Suite> {
  const folder = await cachedFolder("operators", (target) =>
    withDuckDb(async (connection) => {
      for (const [name, sql] of Object.entries(TABLES)) {
        await connection.run(`COPY (${sql}) TO ${quoted(join(target, `${name}.parquet`), "'")}`);
      }
    }),
  );
  return { title: "Operators", folder, queries: QUERIES, warmRuns: 1 };
}
