import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { withArena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { readValues, vectorOf } from "../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { inZone, outcome } from "../../functions/datetime/testing/call.ts";
import { overloadsOf } from "../../functions/registry.ts";
import { keyOf } from "../../functions/signature.ts";
import { BATCH_ROWS } from "../../limits.ts";
import { ColumnFactory, castTo, compare, constant, reference } from "../../plan/build.ts";
import type { Column, Expr, FrameBound, SortKey, WindowCall, WindowFrame } from "../../plan/expr.ts";
import { formatValue, parseValue } from "../../types/registry.ts";
import {
  arrayOf,
  BOOL,
  FLOAT8,
  INT4,
  INT8,
  INTERVAL,
  NUMERIC,
  type ScalarTypeName,
  type SqlType,
  TEXT,
} from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { computeWindows } from "./index.ts";
import { compareRows, PartitionModel, type Row } from "./testing/model.ts";

interface Query {
  readonly partition: readonly Expr[];
  readonly order: readonly SortKey[];
  readonly calls: readonly WindowCall[];
}

function compute(
  columns: readonly Column[],
  rows: readonly Row[],
  query: Query,
  environment = DEFAULT_ENVIRONMENT,
): Row[] {
  const factory = new ColumnFactory(columns.length);
  const calls = query.calls.map((call) => ({ column: factory.create("result", call.type), call }));
  const outputs = [...columns, ...calls.map(({ column }) => column)];
  return withArena((arena) => {
    const vectors = columns.map(({ id, type }) =>
      vectorOf(
        rows.map((row) => row[id]),
        type,
        arena,
      ),
    );
    const result: Row[] = [];
    for (const batch of computeWindows(
      Batch.of(rows.length, vectors),
      columns,
      { ...query, calls },
      environment,
      arena,
    )) {
      expect(batch.rows).toBeLessThanOrEqual(BATCH_ROWS);
      const values = outputs.map(({ id, type }) => readValues(batch.column(id), type, batch.rows));
      for (let row = 0; row < batch.rows; row++) result.push(values.map((column) => column[row]));
    }
    return result;
  });
}

function ascending(expr: Expr): SortKey {
  return { expr, descending: false, nullsFirst: false };
}

function computeByModel(rows: readonly Row[], { partition, order, calls }: Query): Row[] {
  const partitionKeys = partition.map(ascending);
  const partitions: Row[][] = [];
  for (const row of rows.toSorted((a, b) => compareRows(a, b, [...partitionKeys, ...order]))) {
    const last = partitions.at(-1);
    if (last && compareRows(last[0], row, partitionKeys) === 0) last.push(row);
    else partitions.push([row]);
  }
  return partitions.flatMap((members) => {
    const model = new PartitionModel(members, order);
    return members.map((row, at) => [...row, ...calls.map((call) => model.result(call, at))]);
  });
}

function callOf(
  name: string,
  args: readonly Expr[],
  type: SqlType,
  frame: WindowFrame,
  filter: Expr | null = null,
): WindowCall {
  const overload = overloadsOf(name).find(
    (each) =>
      each.args.length === args.length &&
      each.args.every((declared, at) => declared === args[at].type.name || /^any(?!array)/.test(declared)),
  );
  if (overload === undefined) throw new Error(`no overload of ${name}`);
  return { function: keyOf(overload), type, args, filter, frame };
}

const UNBOUNDED: FrameBound = { kind: "unbounded" };
const CURRENT: FrameBound = { kind: "current" };

function between(unit: WindowFrame["unit"], start: FrameBound, end: FrameBound): WindowFrame {
  return { unit, start, end, exclude: "none" };
}

function preceding(value: Value, type: SqlType = INT8): FrameBound {
  return { kind: "preceding", offset: constant(value, type) };
}

describe("against the model", () => {
  const factory = new ColumnFactory();
  const columns = [TEXT, INT4, INT4, INT8, FLOAT8, NUMERIC, BOOL, INT4].map((type) => factory.create("column", type));
  const [label, key, small, wide, float, decimal, flag, ordinal] = columns.map(reference);
  const nullable = <T>(values: fc.Arbitrary<T>): fc.Arbitrary<T | null> => fc.option(values, { freq: 6 });
  const rowsOf = (scales: number[]): fc.Arbitrary<Row> =>
    fc.tuple(
      nullable(fc.constantFrom("", "a")),
      nullable(fc.integer({ min: -6, max: 6 })),
      nullable(fc.integer({ min: -3, max: 3 })),
      nullable(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
      nullable(
        fc.oneof(
          { arbitrary: fc.integer().map((value) => value / 7), weight: 30 },
          fc.constantFrom(Number.NaN, Infinity, -0),
        ),
      ),
      nullable(
        fc.record({ coefficient: fc.bigInt(-20n, 20n), scale: fc.constantFrom(...scales) }, { noNullPrototype: true }),
      ),
      nullable(fc.boolean()),
      nullable(fc.integer({ min: 1, max: 5 })),
    );

  function everyCall(frame: WindowFrame, filter: Expr | null): WindowCall[] {
    const aggregates: [string, Expr[], SqlType][] = [
      ["count", [], INT8],
      ["count", [label], INT8],
      ["sum", [small], INT8],
      ["bool_and", [flag], BOOL],
      ["bool_or", [flag], BOOL],
      ["array_agg", [small], arrayOf(INT4)],
      ["string_agg", [label, constant(",", TEXT)], TEXT],
      ...[wide, decimal, float].flatMap((arg) =>
        ["sum", "avg"].map((name): [string, Expr[], SqlType] => [name, [arg], arg === float ? FLOAT8 : NUMERIC]),
      ),
      ...[label, small, wide, decimal, float].flatMap((arg) =>
        ["min", "max"].map((name): [string, Expr[], SqlType] => [name, [arg], arg.type]),
      ),
    ];
    return [
      ...aggregates.map(([name, args, type]) => callOf(name, args, type, frame, filter)),
      ...["row_number", "rank", "dense_rank"].map((name) => callOf(name, [], INT8, frame)),
      ...["percent_rank", "cume_dist"].map((name) => callOf(name, [], FLOAT8, frame)),
      callOf("ntile", [constant(4, INT4)], INT4, frame),
      callOf("lag", [label], TEXT, frame),
      callOf("lag", [flag, small], BOOL, frame),
      callOf("lead", [decimal, small, constant({ coefficient: 5n, scale: 3 }, NUMERIC)], NUMERIC, frame),
      callOf("first_value", [wide], INT8, frame),
      callOf("last_value", [wide], INT8, frame),
      callOf("nth_value", [wide, ordinal], INT8, frame),
    ];
  }

  const bounds = fc.oneof(
    fc.constantFrom(UNBOUNDED, CURRENT),
    fc.record({
      kind: fc.constantFrom("preceding", "following"),
      offset: fc.constantFrom(0n, 1n, 3n, 20n, 2n ** 63n - 1n).map((offset) => constant(offset, INT8)),
    }),
  );

  it.each(["rows", "range", "groups"] as const)("gives every function over frames in %s", (unit) => {
    const queries = fc.record({
      partition: fc.subarray([label, flag]),
      order: fc.tuple(fc.record({ expr: fc.constant(key), descending: fc.boolean(), nullsFirst: fc.boolean() })),
      calls: fc
        .tuple(
          bounds,
          bounds,
          fc.constantFrom("none", "none", "current", "group", "ties"),
          fc.option(fc.constant(flag), { freq: 2 }),
        )
        .map(([start, end, exclude, filter]) => everyCall({ unit, start, end, exclude }, filter)),
    });
    const tables = fc
      .constantFrom([2], [0, 1])
      .chain((scales) => fc.array(rowsOf(scales), { maxLength: 50, size: "max" }));
    fc.assert(
      fc.property(tables, queries, (rows, query) => {
        expect(compute(columns, rows, query)).toEqual(computeByModel(rows, query));
      }),
      { numRuns: 40, endOnFailure: true },
    );
  });
});

it("keeps partitions whole across batches, and sums long sliding frames", () => {
  const factory = new ColumnFactory();
  const columns = [INT4, FLOAT8].map((type) => factory.create("column", type));
  const [group, position] = columns.map(reference);
  const sizes = [BATCH_ROWS - 1, 2, BATCH_ROWS + 100, 1, 3000];
  const sorted = sizes.flatMap((size, index) => Array.from({ length: size }, (_, at) => [index, at]));
  const frame = between("rows", preceding(2000n), CURRENT);
  const calls = ["sum", "min"].map((name) => callOf(name, [castTo(position, FLOAT8)], FLOAT8, frame));
  const expected = sorted.map(([index, at]) => {
    const first = Math.max(at - 2000, 0);
    return [index, at, ((first + at) * (at - first + 1)) / 2, first];
  });
  expect(compute(columns, sorted.toReversed(), { partition: [group], order: [ascending(position)], calls })).toEqual(
    expected,
  );
});

describe("on one sorted column", () => {
  const environment = inZone("America/New_York");

  function resultsOf(name: ScalarTypeName, texts: readonly string[], callOn: (key: Expr) => WindowCall): string | null {
    const column = new ColumnFactory().create("key", { name });
    const call = callOn(reference(column));
    const rows = texts.map((text) => [parseValue(text, column.type, environment)]);
    return outcome(() =>
      compute([column], rows, { partition: [], order: [ascending(reference(column))], calls: [call] }, environment)
        .map(([, result]) => (result === null ? "null" : formatValue(result, call.type, environment)))
        .join(" "),
    );
  }

  it.each<[ScalarTypeName, string[], SqlType, string, string]>([
    ["int8", ["-9223372036854775808", "-1", "0"], INT8, "9223372036854775807", "1 2 2"],
    ["numeric", ["1", "1.25", "1.3", "NaN"], NUMERIC, "0.25", "1 2 2 1"],
    ["numeric", ["-Infinity", "0", "Infinity", "NaN"], NUMERIC, "Infinity", "1 2 3 1"],
    ["float4", ["0.5", "1", "Infinity", "NaN"], FLOAT8, "0.5", "1 2 1 1"],
    ["float8", ["-Infinity", "0", "Infinity", "NaN"], FLOAT8, "Infinity", "1 2 3 1"],
    ["date", ["2024-02-28", "2024-02-29", "2024-03-31", "infinity"], INTERVAL, "1 mon", "1 2 2 1"],
    ["timestamp", ["2024-01-01", "infinity"], INTERVAL, "infinity", "1 2"],
    ["timestamptz", ["2024-11-02 12:00", "2024-11-03 12:00"], INTERVAL, "1 day", "1 2"],
    ["timestamptz", ["2024-11-02 12:00", "2024-11-03 12:00"], INTERVAL, "24 hours", "1 1"],
    ["time", ["00:30", "01:00", "23:45"], INTERVAL, "1 hour", "1 2 1"],
    ["timetz", ["00:30+00", "03:00+02", "02:30+00"], INTERVAL, "1 hour", "1 2 1"],
    ["interval", ["1 day", "29 days", "1 mon"], INTERVAL, "24 hours", "1 1 2"],
    ["int4", ["1"], INT4, "-1", "error 22013"],
    ["float8", ["1"], FLOAT8, "NaN", "error 22013"],
    ["date", ["2024-01-01"], INTERVAL, "-1 day", "error 22013"],
    ["int4", [], INT4, "-1", ""],
  ])("counts %s keys %j in RANGE of a %j offset of %s", (name, keys, type, offset, expected) => {
    const frame = between("range", preceding(parseValue(offset, type, environment), type), CURRENT);
    expect(resultsOf(name, keys, () => callOf("count", [], INT8, frame))).toBe(expected);
  });

  it.each([
    [null, "error 22004"],
    [-1n, "error 22013"],
  ])("refuses a ROWS offset of %s even without rows", (offset, expected) => {
    expect(resultsOf("int4", [], () => callOf("count", [], INT8, between("rows", preceding(offset), CURRENT)))).toBe(
      expected,
    );
  });

  const RUNNING = between("rows", UNBOUNDED, CURRENT);

  it("refuses counts that are not positive", () => {
    expect(resultsOf("int4", ["0"], (key) => callOf("ntile", [key], INT4, RUNNING))).toBe("error 22014");
    expect(resultsOf("int4", ["0"], (key) => callOf("nth_value", [key, key], INT4, RUNNING))).toBe("error 22016");
  });

  it("averages intervals over a shrinking frame", () => {
    const average = (key: Expr): WindowCall => callOf("avg", [key], INTERVAL, between("rows", CURRENT, UNBOUNDED));
    expect(resultsOf("interval", ["1 hour", "2 hours", "6 hours"], average)).toBe("03:00:00 04:00:00 06:00:00");
  });

  it("raises the overflow of a float sum", () => {
    expect(resultsOf("float8", ["1e308", "1e308"], (key) => callOf("sum", [key], FLOAT8, RUNNING))).toBe("error 22003");
  });

  it("evaluates no argument for a row that the FILTER leaves out", () => {
    const sumOfQuotients = (key: Expr): WindowCall => {
      const quotient: Expr = { kind: "call", function: "/(int4,int4)", type: INT4, args: [constant(6, INT4), key] };
      return callOf("sum", [quotient], INT8, RUNNING, compare("<>", key, constant(0, INT4)));
    };
    expect(resultsOf("int4", ["0", "2", "3"], sumOfQuotients)).toBe("null 3 5");
  });
});
