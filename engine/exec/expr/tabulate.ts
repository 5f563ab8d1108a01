// An expression of one integer column whose range is small runs once for each value of the range.

import { type Arena, isIntegerLane, kernels, Lane, memory } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { filledMask } from "../../columnar/mask.ts";
import { flatten, narrow } from "../../columnar/reshape.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { SqlError } from "../../errors.ts";
import { functionByKey } from "../../functions/registry.ts";
import { memoize } from "../../memoize.ts";
import type { ColumnExpr, Expr } from "../../plan/expr.ts";
import { someExpr } from "../../plan/walk.ts";
import { definitionOf } from "../../types/registry.ts";
import { type Translator, translatorFor } from "./dictionary.ts";
import type { Evaluator } from "./evaluator.ts";

const ENTRIES_MAX = 2 ** 16;

/** Only a function with a kernel is sure to be quick on values that no row has. */
function isQuickAndRepeatable(expr: Expr): boolean {
  if (expr.kind !== "call") return expr.kind !== "quantified";
  const { kernel, volatility } = functionByKey(expr.function, "scalar");
  return kernel !== undefined && volatility !== "volatile";
}

/** The one column that an expression depends on; null for none, undefined if it cannot be tabulated. */
const soleColumn: (expr: Expr) => ColumnExpr | null | undefined = memoize((expr) => {
  if (expr.kind === "column") return expr;
  if (!isQuickAndRepeatable(expr)) return undefined;
  const columns = expr.args.map(soleColumn).filter((column) => column !== null);
  if (columns.length === 0) return null;
  return columns.every((column) => column?.id === columns[0]?.id) ? columns[0] : undefined;
});

/** Comparisons and integer arithmetic are quicker than a look-up. */
function isCostly(node: Expr): boolean {
  if (node.kind === "call") return !/^[-+*]\(/.test(node.function);
  return node.kind === "case" || (node.kind === "cast" && definitionOf(node.type).category !== "N");
}

/** The column to tabulate an expression over, if that could pay. */
export function tabulatedColumn(expr: Expr): ColumnExpr | undefined {
  const column = expr.args.length > 0 ? soleColumn(expr) : undefined;
  if (!column || !(column.type.name === "numeric" || isIntegerLane(definitionOf(column.type).lane))) return undefined;
  return someExpr(expr, isCostly) ? column : undefined;
}

interface Range extends Pick<PlainVector, "min" | "max" | "scale"> {
  /** NULL has the last entry. */
  readonly nullable: boolean;
}

function entriesOf({ min, max, nullable }: Range): number {
  return max - min + 1 + Number(nullable);
}

function holds(outer: Range, inner: Range): boolean {
  return (
    outer.scale === inner.scale &&
    outer.min <= inner.min &&
    outer.max >= inner.max &&
    (outer.nullable || !inner.nullable)
  );
}

/** Bounds drift from batch to batch, so keeping the known ones too saves starting again and again. */
function covering(needed: Range, known: Range | undefined): Range {
  if (known?.scale !== needed.scale) return needed;
  const [min, max] = [Math.min(needed.min, known.min), Math.max(needed.max, known.max)];
  const both = { min, max, scale: needed.scale, nullable: needed.nullable || known.nullable };
  return entriesOf(both) <= ENTRIES_MAX ? both : needed;
}

function tableOf(evaluate: Evaluator, range: Range, arena: Arena): Translator {
  const entries = entriesOf(range);
  const data = arena.lane(Lane.i64, entries);
  kernels.sequence(Lane.i64, BigInt(range.min), 1n, entries, data);
  const validity = range.nullable ? filledMask(true, entries, arena) : 0;
  if (range.nullable) memory.u8[validity + ((entries - 1) >> 3)] ^= 1 << ((entries - 1) & 7);
  const values = narrow({ ...flatVector(Lane.i64, data, validity), scale: range.scale }, entries, arena);
  const results = flatten(evaluate(new Batch(entries, () => values), arena), entries, arena);
  return translatorFor(narrow(results, entries, arena), entries, arena);
}

/** `evaluate` reads no column but the one at `position`. */
export function tabulated(evaluate: Evaluator, position: number, parent: Arena): Evaluator {
  const arena = parent.child();
  let table: (Range & { readonly translate: Translator }) | undefined;
  /** Rows done one by one since the last table was made. A table is made when they would have paid for it. */
  let rowsDone = 0;
  /** Doubles with each table, so that a column whose range moves on and on soon stops paying for them. */
  let rowsPerEntry = 2;

  const tableFor = ({ min, max, scale, validity }: PlainVector, rows: number): typeof table => {
    const needed = { min, max, scale, nullable: validity !== 0 };
    if (table !== undefined && holds(table, needed)) return table;
    const range = covering(needed, table);
    rowsDone += rows;
    if (entriesOf(range) > Math.min(ENTRIES_MAX, rowsDone / rowsPerEntry)) return undefined;
    arena.reset();
    try {
      rowsDone = 0;
      rowsPerEntry *= 2;
      table = { ...range, translate: tableOf(evaluate, range, arena) };
    } catch (error) {
      // The value at fault may be in no row.
      if (!(error instanceof SqlError)) throw error;
      table = undefined;
      rowsDone = -Infinity;
    }
    return table;
  };

  return (batch, scratch) => {
    const vector = batch.column(position);
    const { rows } = batch;
    if (vector.form !== "flat" || !isIntegerLane(vector.lane) || vector.lane === Lane.i128)
      return evaluate(batch, scratch);
    const found = Number.isSafeInteger(vector.min) && Number.isSafeInteger(vector.max) && tableFor(vector, rows);
    if (!found) return evaluate(batch, scratch);
    const codes = flatVector(Lane.i32, scratch.lane(Lane.i32, rows), 0, 0, entriesOf(found) - 1);
    kernels.codesAppend(vector.lane, vector.data, vector.validity, found.min, entriesOf(found), true, rows, codes.data);
    return found.translate(codes, rows, scratch);
  };
}
