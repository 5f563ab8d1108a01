// Window functions. Those that tell peers apart get an order that leaves only identical rows tied.
import type { Random } from "../random.ts";
import type { Sort } from "../sorts.ts";
import { list, optional, type Sql, sql } from "../sql.ts";
import { aggregateCall } from "./aggregate.ts";
import { anySort, expression, fill } from "./expression.ts";
import { computed, direction, type Expr, type Scope } from "./scope.ts";
import { AGGREGATES } from "./templates.ts";

const COUNTS = ["0", "1", "2", "5"];
const INTERVALS = ["'0'", "'1 day'", "'36 hours'", "'1 month'"].map((text) => `interval ${text}`);
const RANGE_OFFSETS: Partial<Record<Sort, readonly string[]>> = {
  int: COUNTS,
  big: COUNTS,
  wide: ["1", "2147483647"],
  num: ["0", "0.5", "10"],
  float: ["0", "0.25", "3"],
  date: INTERVALS,
  stamp: INTERVALS,
  zoned: INTERVALS,
  span: INTERVALS,
  time: ["interval '1 hour'"],
};

/** Past this many rows, Postgres must not aggregate a long frame anew for each. */
const QUADRATIC_ROWS_MAX = 300;

function frame(unit: string, offsets: readonly string[], rows: number, random: Random): Sql {
  const moved = (side: string): string => (offsets.length > 0 ? `${random.pick(offsets)} ${side}` : "CURRENT ROW");
  const bounds = ["UNBOUNDED PRECEDING", moved("PRECEDING"), "CURRENT ROW", moved("FOLLOWING"), "UNBOUNDED FOLLOWING"];
  const cheap = rows <= QUADRATIC_ROWS_MAX;
  const start = cheap || unit === "ROWS" ? random.between(0, 3) : 0;
  const end = random.between(Math.max(start, 1), cheap || start === 0 ? 4 : 3);
  const last = end === start && end !== 2 ? moved(end === 1 ? "PRECEDING" : "FOLLOWING") : bounds[end];
  const excludes = (cheap || start > 0) && random.chance(0.3);
  const exclusion = excludes ? optional(` EXCLUDE ${random.pick(["CURRENT ROW", "GROUP", "TIES"])}`) : "";
  return optional(sql` ${unit} BETWEEN ${bounds[start]} AND ${last}${exclusion}`);
}

function partitionBy(scope: Scope): Sql {
  const key = (): Sql => optional(expression(scope, anySort(scope), scope.random.pick([0, 0, 1])).sql);
  return list(scope.random.several(0, 2, key), ", ", "PARTITION BY ");
}

/** A call that treats peers alike. */
function peerCall(scope: Scope, rows: number): Expr {
  const { random } = scope;
  const key = expression(scope, anySort(scope), random.pick([0, 0, 1]));
  const ordered = sql`${partitionBy(scope)} ORDER BY ${key.sql}${direction(random)}`;
  const framed = (unit: string, offsets: readonly string[]): Expr =>
    aggregateCall(scope, AGGREGATES, undefined, sql` OVER (${ordered}${frame(unit, offsets, rows, random)})`);
  return random.pick([
    () => computed("big", sql`${random.pick(["rank", "dense_rank"])}() OVER (${ordered})`),
    () => computed("float", sql`${random.pick(["percent_rank", "cume_dist"])}() OVER (${ordered})`),
    () => aggregateCall(scope, AGGREGATES, undefined, sql` OVER (${partitionBy(scope)})`),
    () => framed("RANGE", RANGE_OFFSETS[key.sort] ?? []),
    () => framed("GROUPS", COUNTS),
  ])();
}

function positionalCall(scope: Scope, window: Sql, rows: number): Expr {
  const { random } = scope;
  const sort = anySort(scope);
  const over = sql` OVER (${window}${frame("ROWS", COUNTS, rows, random)})`;
  const call = (result: Sort, template: string): Expr =>
    computed(result, sql`${fill(scope, template.replaceAll("{T}", `{${sort}}`), random.between(0, 1))}${over}`);
  return random.pick([
    () => call("big", "row_number()"),
    () => call("int", "ntile(<<1|3|100>>)"),
    () => call(sort, "<<lag|lead>>({T}<<|, 2|, -1|, {int} % 3|, 1, {T}>>)"),
    () => call(sort, "<<first_value({T})|last_value({T})|nth_value({T}, 2)>>"),
    () => aggregateCall(scope, AGGREGATES, undefined, over),
  ])();
}

/** Only one call tells peers apart, since two could number identical rows in different orders. */
export function windowCalls(outer: Scope, identity: Sql, rows: number): Expr[] {
  const scope = { ...outer, depth: Math.min(outer.depth, outer.random.pick([0, 0, 1])) };
  const { random } = scope;
  const peers = random.several(0, 2, () => peerCall(scope, rows));
  if (peers.length > 0 && random.chance(0.4)) return peers;
  const leading = random.several(0, 1, () =>
    optional(sql`${expression(scope, anySort(scope), 0).sql}${direction(random)}`),
  );
  return [...peers, positionalCall(scope, sql`${partitionBy(scope)} ORDER BY ${list([...leading, identity])}`, rows)];
}
