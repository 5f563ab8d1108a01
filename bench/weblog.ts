// A site's access log: skewed keys, long strings, and groups by the million.
import { join } from "node:path";
import { cachedFolder } from "./data.ts";
import { quoted, withDuckDb } from "./engines.ts";
import type { Suite } from "./suite.ts";

const ROWS = 20_000_000;

/** Between 0 and 1, and the same for the same `of`. */
const uniform = (of: string, salt: number): string => `((hash(${of}, ${salt}) >> 11)::double / 9007199254740992)`;
/** From 1 to `range`, each value about as likely as the inverse of itself. */
const skewed = (of: string, salt: number, range: number): string => `floor(${range} ** ${uniform(of, salt)})::int`;
const oneOf = (words: string, index: string): string =>
  `string_split('${words}', ' ')[1 + (${index}) % ${words.split(" ").length}]`;

const TOPICS = "news sport travel music recipes weather finance games health science cars books films fashion garden";
const TERMS = "cheap best how near new free easy red small quick local winter used café über review guide price";

/** Visits of eight hits share a visitor, and a page keeps its address and title. */
const HITS = `
  WITH drawn AS (
    SELECT i, ${skewed("i // 8", 1, 6_000_000)} + ${uniform("i // 8", 2)}.round()::int * (hash(i // 8) % 3000000)::int AS visitor,
      ${skewed("i", 3, 4_000_000)} AS page, ${skewed("i", 4, 2_000_000)} AS search, ${uniform("i", 5)} AS chance
    FROM range(${ROWS}) t(i))
  SELECT (hash(i, 6) >> 1)::bigint AS id, timestamp '2026-03-01' + to_milliseconds(i * 130) AS at_time,
    (hash(visitor, 7) >> 1)::bigint AS visitor, (hash(visitor, 8) >> 33)::int AS address,
    ${skewed("visitor", 9, 4000)} AS region, ${skewed("page", 10, 3000)} AS site,
    'https://' || ${oneOf("www m shop blog", "page")} || '.site' || site || '.example/' || ${oneOf(TOPICS, "page // 4")}
      || '/' || substr(md5(page::text), 1, 8 + page % 20) || CASE WHEN page % 3 = 0 THEN '?item=' || page ELSE '' END AS url,
    upper(${oneOf(TOPICS, "page // 4")}) || ': ' || ${oneOf(TERMS, "page")} || ' ' || ${oneOf(TERMS, "page // 18")}
      || ' ' || page // 7 AS title,
    CASE WHEN chance < 0.3 THEN '' ELSE 'https://' || ${oneOf("www. . .", "search")}.trim('.') || 'from' || ${skewed("search", 11, 20_000)}
      || '.example/' || substr(md5(search::text), 1, 14) END AS referrer,
    CASE WHEN chance < 0.85 THEN '' ELSE ${oneOf(TERMS, "search")} || ' ' || ${oneOf(TOPICS, "search // 18")}
      || ' ' || search // 270 END AS phrase,
    ${oneOf("desktop phone phone tablet phone desktop television", "visitor")} AS device,
    (CASE WHEN ${uniform("i", 12)} < 0.99 THEN 0 ELSE ${skewed("i", 13, 30)} END)::smallint AS campaign,
    (CASE WHEN ${uniform("i", 14)} < 0.96 THEN 200 ELSE [301, 404, 500][1 + (i % 3)::int] END)::smallint AS status,
    (320 + visitor % 17 * 100)::smallint AS width, ${skewed("i", 15, 2_000_000)} AS bytes
  FROM drawn`;

const top = (order: string): string => `ORDER BY ${order} LIMIT 10`;

const QUERIES = {
  "campaign hits": "SELECT count(*) FROM hits WHERE campaign <> 0",
  totals: "SELECT sum(bytes), count(*), avg(width), min(at_time), max(at_time) FROM hits",
  "average of bigints": "SELECT avg(visitor) FROM hits",
  "distinct visitors": "SELECT count(DISTINCT visitor) FROM hits",
  "distinct phrases": "SELECT count(DISTINCT phrase) FROM hits",
  "by campaign": "SELECT campaign, count(*) FROM hits WHERE campaign <> 0 GROUP BY 1 ORDER BY 2 DESC, 1",
  "visitors by region": `SELECT region, count(DISTINCT visitor) FROM hits GROUP BY 1 ${top("2 DESC, 1")}`,
  "region summary": `SELECT region, sum(campaign), count(*), avg(width), count(DISTINCT visitor) FROM hits
    GROUP BY 1 ${top("3 DESC, 1")}`,
  "visitors by device": "SELECT device, count(DISTINCT visitor) FROM hits GROUP BY 1 ORDER BY 1",
  "top phrases": `SELECT phrase, count(*) FROM hits WHERE phrase <> '' GROUP BY 1 ${top("2 DESC, 1")}`,
  "visitors by phrase": `SELECT phrase, count(DISTINCT visitor) FROM hits WHERE phrase <> ''
    GROUP BY 1 ${top("2 DESC, 1")}`,
  "top visitors": `SELECT visitor, count(*) FROM hits GROUP BY 1 ${top("2 DESC, 1")}`,
  "visitor and phrase": `SELECT visitor, phrase, count(*) FROM hits GROUP BY 1, 2 ${top("3 DESC, 1, 2")}`,
  "visitor by minute": `SELECT visitor, extract(minute FROM at_time), phrase, count(*) FROM hits
    GROUP BY 1, 2, 3 ${top("4 DESC, 1, 2, 3")}`,
  "one hit": "SELECT visitor FROM hits WHERE id = 4611686018427387904",
  "URL contains": "SELECT count(*) FROM hits WHERE url LIKE '%travel/ab%'",
  "phrases for a URL": `SELECT phrase, min(url), count(*) FROM hits WHERE url LIKE '%shop.%' AND phrase <> ''
    GROUP BY 1 ${top("3 DESC, 1")}`,
  "title but not URL": `SELECT phrase, min(url), min(title), count(*), count(DISTINCT visitor) FROM hits
    WHERE title ILIKE '%music: best%' AND url NOT LIKE '%item=%' AND phrase <> '' GROUP BY 1 ${top("4 DESC, 1")}`,
  "first matching rows": `SELECT id, url, title, referrer FROM hits WHERE url LIKE '%garden/f%' ${top("at_time")}`,
  "least phrases": `SELECT phrase FROM hits WHERE phrase <> '' ${top("phrase")}`,
  "long URLs by site": `SELECT site, avg(length(url)), count(*) FROM hits GROUP BY 1 HAVING count(*) > 10000
    ${top("2 DESC, 1")}`,
  "referring hosts": `SELECT regexp_replace(referrer, '^https?://(?:www)?([^/]+)/.*$', '\\1'), avg(length(referrer)),
    count(*), min(referrer) FROM hits WHERE referrer <> '' GROUP BY 1 HAVING count(*) > 10000 ${top("3 DESC, 1")}`,
  "URL matches": "SELECT count(*) FROM hits WHERE url ~ '.*/(news|sport)/[0-9]{4}.*'",
  "many sums": `SELECT ${Array.from({ length: 30 }, (_, n) => `sum(width + ${n})`).join(", ")} FROM hits`,
  "address and device": `SELECT device, address, count(*), sum(bytes), avg(width) FROM hits WHERE phrase <> ''
    GROUP BY 1, 2 ${top("3 DESC, 1, 2")}`,
  "a group for each row": `SELECT id, address, count(*), sum(bytes) FROM hits GROUP BY 1, 2 ${top("4 DESC, 1")}`,
  "top URLs": `SELECT url, count(*) FROM hits GROUP BY 1 ${top("2 DESC, 1")}`,
  "one site's titles": `SELECT title, count(*) FROM hits WHERE site = 2 AND status = 200
    AND at_time >= '2026-03-10' AND at_time < '2026-03-17' GROUP BY 1 ${top("2 DESC, 1")}`,
  "sources and pages": `SELECT CASE WHEN campaign = 0 THEN referrer ELSE '' END, url, count(*) FROM hits
    WHERE site = 3 AND at_time < '2026-03-15' GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2 LIMIT 10 OFFSET 1000`,
  "errors by minute": `SELECT date_trunc('minute', at_time), count(*) FROM hits WHERE status >= 500
    AND at_time >= '2026-03-14' AND at_time < '2026-03-16' GROUP BY 1 ORDER BY 1 LIMIT 10 OFFSET 1000`,
};

export async function weblogSuite(): Promise<Suite> {
  const folder = await cachedFolder("weblog", async (target) => {
    await withDuckDb((connection) => connection.run(`COPY (${HITS}) TO ${quoted(join(target, "hits.parquet"), "'")}`));
  });
  return { title: "Web log", folder, queries: QUERIES, warmRuns: 3 };
}
