import fc from "fast-check";
import { expect, it } from "vitest";
import { type Arena, isIntegerLane, laneWidth, memory, withArena } from "../../../wasm/index.ts";
import { constantOf, readValues, vectorOf } from "../../columnar/values.ts";
import { measured, type PlainVector } from "../../columnar/vector.ts";
import { callOnValues, jointValidity } from "../../exec/expr/call.ts";
import { parseValue } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { ScalarFunction } from "../scalar.ts";
import { TIME_SERIES_FUNCTIONS } from "../series/index.ts";
import { keyOf } from "../signature.ts";
import { subtractTimestamps } from "./arithmetic.ts";
import { DATETIME_FUNCTIONS } from "./index.ts";
import { inZone, typeOf } from "./testing/call.ts";

const ROWS = 70;
const ZONES = ["UTC", "America/New_York", "Australia/Lord_Howe", "+05:45"];
const UNITS = `microseconds ms second minute hour day week month quarter year decade century millennium
  dow isodow doy isoyear epoch`.split(/\s+/);
const TEMPLATES = ["YYYY-MM", "Dy DD HH12 am", "HH24:MI", "IYYY-IW", 'FXYYYY-MM-DD"T"HH24:MI:SS.US', "SSth FF2"];
const INTERVALS = ["15 min", "1 hour", "1 day", "7 days", "3 mon", "-13 mon 2 days 0.5 sec", "-05:30"];
const STRIDES = ["15 min", "5 hours", "1 day", "7 days", "3 mon"];

/** Where a column's values lie, in days since 2000: around clock changes, the year 1, and over many centuries. */
const spreads = fc.constantFrom([9073, 1], [8835, 1], [8863, 2], [-20, 60], [-730_150, 60], [0, 900], [-900_000, 2e6]);

function valuesOf(type: SqlType, [first, days]: readonly number[]): fc.Arbitrary<Value> {
  const time = fc.bigInt(0n, 86_399_999_999n);
  const day = fc.integer({ min: first, max: first + days - 1 });
  const moment = fc.tuple(day, time).map(([date, micros]) => BigInt(date) * 86_400_000_000n + micros);
  if (type.name === "time") return time;
  if (type.name === "interval") return moment.map((micros) => subtractTimestamps(micros, 0n));
  if (type.name === "float8") return moment.map((micros) => Number(micros) / 1e6 + 5e-7);
  if (type.name === "int2") return day.map((value) => value % 30_000);
  return type.name === "date" || type.name === "int4" ? day : moment;
}

function constantTexts({ name, args }: ScalarFunction, index: number): readonly string[] {
  if (name === "sample_bucket" && args[index] === "interval") return index === 1 ? STRIDES : ["0", "02:30", "-00:45"];
  if (args[index] === "interval") return INTERVALS;
  if (args[index].startsWith("int")) return ["7", "-3", "3600"];
  if (args[index] !== "text") return ["2001-02-03 04:05:06"];
  if (name === "to_char") return TEMPLATES;
  if (index === 0 && /^(dateadd|datediff|timestamp_floor)$/.test(name)) return [..."UTsmhdwMy"];
  return index === 0 && name !== "timezone" ? UNITS : ZONES;
}

/** The argument that kernels expect to be a column. */
function columnIndex({ name, args }: ScalarFunction): number {
  if (["extract", "date_part", "time_bucket"].includes(name)) return 1;
  return Math.max(
    0,
    args.findIndex((type) => /^(date|time)/.test(type)),
  );
}

/** With bits in its NULL rows that no kernel may trust. */
function columnOf(values: readonly Value[], type: SqlType, arena: Arena): PlainVector {
  const vector = vectorOf(values, type, arena);
  const width = laneWidth(vector.lane);
  values.forEach((value, row) => {
    const at = vector.data + row * width;
    if (value === null && isIntegerLane(vector.lane)) memory.u8.fill(row % 2 ? 0x7f : 0x80, at, at + width);
  });
  return vector;
}

const withKernels = [...DATETIME_FUNCTIONS, ...TIME_SERIES_FUNCTIONS].filter(
  (entry): entry is ScalarFunction => entry.kind === "scalar" && entry.kernel !== undefined,
);

it.each(withKernels.map((each) => [keyOf(each), each] as const))(
  "the kernel of %s agrees with the function",
  (_key, called) => {
    const argumentTypes = called.args.map(typeOf);
    const resultType = typeOf(called.returns);
    const varying = columnIndex(called);
    const columns = spreads.chain((spread) =>
      fc.array(fc.option(valuesOf(argumentTypes[varying], spread), { freq: 20 }), { minLength: ROWS, maxLength: ROWS }),
    );
    const constants = fc.tuple(...called.args.map((_, index) => fc.constantFrom(...constantTexts(called, index))));
    let accepted = 0;

    function check(zone: string, texts: readonly string[], column: readonly Value[], arena: Arena): void {
      const context = { argumentTypes, resultType, environment: inZone(zone), arena };
      const values = texts.map((text, index) =>
        index === varying ? null : parseValue(text, argumentTypes[index], context.environment),
      );
      const args = argumentTypes.map((type, index) =>
        index === varying ? columnOf(column, type, arena) : constantOf(values[index], type, arena),
      );
      const call = { args, rows: ROWS, validity: jointValidity(args, ROWS, arena), arena, context };
      // A later batch may find a table that the earlier ones have paid for.
      const results = Array.from({ length: called.name === "to_char" ? 25 : 2 }, () => called.kernel?.(call));
      for (const result of [results[0], results.at(-1)]) {
        if (result === undefined) continue;
        accepted++;
        const expected = column.map((value) => callOnValues(called, values.with(varying, value), context));
        expect(readValues(result, resultType, ROWS)).toEqual(expected);
        if (result.form === "dictionary") continue;
        const { min, max } = measured(result, ROWS, arena);
        expect(result.min <= min && max <= result.max).toBe(true);
      }
    }

    fc.assert(
      fc.property(fc.constantFrom(...ZONES), constants, columns, (...drawn) =>
        withArena((arena) => check(...drawn, arena)),
      ),
      { numRuns: called.args[0] === "text" ? 80 : 20, endOnFailure: true },
    );
    expect(accepted).toBeGreaterThan(0);
  },
);
