// What a dashboard asks of three million US flights.
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { cachedFolder } from "./data.ts";
import type { Suite } from "./suite.ts";

const DATASETS = new URL("node_modules/vega-datasets/data/", import.meta.url);

export function flightsFolder(): Promise<string> {
  return cachedFolder("flights", (folder) => {
    copyFileSync(new URL("flights-3m.parquet", DATASETS), join(folder, "flights.parquet"));
    copyFileSync(new URL("airports.csv", DATASETS), join(folder, "airports.csv"));
  });
}

const QUERIES = {
  "row count": "SELECT count(*) FROM flights",
  totals: "SELECT count(*), sum(distance), avg(delay), min(date), max(date) FROM flights",
  "filtered count": "SELECT count(*), avg(distance) FROM flights WHERE delay > 60 AND distance BETWEEN 500 AND 1500",
  "one week": `SELECT origin, count(*) FROM flights WHERE date >= '2001-03-05' AND date < '2001-03-12'
    GROUP BY origin ORDER BY 2 DESC, 1 LIMIT 10`,
  "busiest origins": "SELECT origin, count(*), avg(delay) FROM flights GROUP BY origin ORDER BY 2 DESC, 1 LIMIT 10",
  "slowest routes": `SELECT origin, destination, count(*), avg(delay) FROM flights GROUP BY 1, 2
    HAVING count(*) > 500 ORDER BY 4 DESC, 1, 2 LIMIT 20`,
  "daily series": "SELECT date_trunc('day', date), count(*), avg(delay), max(delay) FROM flights GROUP BY 1 ORDER BY 1",
  "weekday by hour": `SELECT extract(dow FROM date), extract(hour FROM date), avg(delay) FROM flights
    GROUP BY 1, 2 ORDER BY 1, 2`,
  "one airport by month": `SELECT date_trunc('month', date), count(*), avg(delay) FROM flights WHERE origin = 'SFO'
    GROUP BY 1 ORDER BY 1`,
  "delay bands": `SELECT CASE WHEN delay <= 0 THEN 'on time' WHEN delay < 30 THEN 'late' ELSE 'very late' END, count(*)
    FROM flights GROUP BY 1 ORDER BY 1`,
  "distance histogram": "SELECT floor(distance / 250.0) * 250, count(*) FROM flights GROUP BY 1 ORDER BY 1",
  "share late": `SELECT origin, 100.0 * sum(CASE WHEN delay > 15 THEN 1 ELSE 0 END) / count(*) FROM flights
    WHERE origin IN ('ATL', 'ORD', 'LAX', 'DFW', 'DEN') OR destination LIKE 'S%' GROUP BY 1 ORDER BY 1`,
  "distinct destinations": `SELECT origin, count(DISTINCT destination) FROM flights GROUP BY 1
    ORDER BY 2 DESC, 1 LIMIT 10`,
  "distinct departure times": "SELECT count(DISTINCT date) FROM flights",
  "filter choices": "SELECT DISTINCT destination FROM flights ORDER BY 1",
  "worst delays": "SELECT * FROM flights ORDER BY delay DESC, date, origin, destination LIMIT 50",
  "by state": `SELECT a.state, count(*), avg(f.delay) FROM flights f JOIN airports a ON a.iata = f.origin
    GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10`,
};

export async function flightsSuite(): Promise<Suite> {
  return { title: "Flights dashboard", folder: await flightsFolder(), queries: QUERIES, warmRuns: 9 };
}
