// Random columns of SQL values, in every form that a vector can take.
import fc from "fast-check";
import type { Arena } from "../../../wasm/index.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { definitionOf, formatValue, parseValue } from "../../types/registry.ts";
import { arrayOf, INT4, type SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { Batch } from "../batch.ts";
import { constantOf, readValues, vectorOf } from "../values.ts";
import type { Vector } from "../vector.ts";

const TEXTS: readonly (readonly [SqlType, readonly string[]])[] = [
  [{ name: "bool" }, ["t", "f"]],
  [{ name: "int4" }, ["0", "1", "-1", "127", "128", "-40000", "2147483647"]],
  [{ name: "int8" }, ["0", "5", "9223372036854775807", "-9223372036854775808", "9007199254740993"]],
  [{ name: "float4" }, ["0", "-0", "NaN", "1.5", "-Infinity"]],
  [{ name: "float8" }, ["0", "-0", "NaN", "1e300", "Infinity"]],
  [{ name: "numeric" }, ["1.50", "-2.25", "0.00", "123456789012345678901234.56"]],
  [{ name: "numeric" }, ["1", "1.0", "1.00", "0.0000001", "NaN", "1e50", "1000000000000", "1000000000000.0"]],
  [{ name: "text" }, ["", "a", "ab", "é", "😀", "a text of more than sixteen bytes"]],
  [{ name: "interval" }, ["1 day", "24 hours", "1 mon", "-1 second"]],
  [arrayOf(INT4), ["{}", "{1}", "{1,NULL}", "{{1},{2}}"]],
];

export interface TestColumn {
  readonly type: SqlType;
  readonly values: readonly Value[];
  vector(arena: Arena): Vector;
}

function columnOf(
  type: SqlType,
  texts: readonly string[],
  codes: readonly (number | null)[],
  form: Vector["form"],
): TestColumn {
  const entries = texts.map((text) => parseValue(text, type, DEFAULT_ENVIRONMENT));
  const picks = codes
    .map((code) => (form === "constant" ? codes[0] : code))
    .map((code) => (code === null ? null : code % texts.length));
  const values = picks.map((pick) => (pick === null ? null : entries[pick]));
  const vector = (arena: Arena): Vector => {
    if (form === "constant") return constantOf(values[0], type, arena);
    if (form === "flat" || definitionOf(type).category !== "S") return vectorOf(values, type, arena);
    return {
      form,
      codes: vectorOf(picks, INT4, arena),
      dictionary: { values: vectorOf(entries, type, arena), size: entries.length },
    };
  };
  return { type, values, vector };
}

/** One to four batches, each a list of columns, with the same types. */
export const BATCHES: fc.Arbitrary<TestColumn[][]> = fc
  .array(fc.constantFrom(...TEXTS), { minLength: 1, maxLength: 3 })
  .chain((kinds) => {
    const forms = fc.constantFrom<Vector["form"]>("flat", "dictionary", "flat", "dictionary", "constant");
    const batch = fc.integer({ min: 1, max: 140 }).chain((rows) => {
      const codes = fc
        .integer({ min: 0, max: 8 })
        .chain((max) =>
          fc.array(fc.option(fc.nat(max), { freq: 2 + max * max }), { minLength: rows, maxLength: rows }),
        );
      return fc.tuple(
        ...kinds.map(([type, texts]) => fc.tuple(codes, forms).map((picked) => columnOf(type, texts, ...picked))),
      );
    });
    return fc.array(batch, { minLength: 1, maxLength: 4 });
  });

export function batchOf(columns: readonly TestColumn[], arena: Arena): Batch {
  return Batch.of(
    columns[0].values.length,
    columns.map((column) => column.vector(arena)),
  );
}

export function rowsOf(columns: readonly Pick<TestColumn, "values">[]): Value[][] {
  return columns[0].values.map((_, row) => columns.map((column) => column.values[row]));
}

export function readRows(batch: Batch, types: readonly SqlType[]): Value[][] {
  return rowsOf(types.map((type, index) => ({ values: readValues(batch.column(index), type, batch.rows) })));
}

/** Tells apart all that a client could. */
export function spell(rows: readonly Value[][], types: readonly SqlType[]): string[] {
  const cell = (value: Value, index: number): string =>
    value === null ? "NULL" : formatValue(value, types[index], DEFAULT_ENVIRONMENT);
  return rows.map((row) => row.map(cell).join("|"));
}
