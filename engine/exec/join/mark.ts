// The mark of a mark join: the three-valued OR of a test over a row's matches, which is what `x IN (SELECT …)` is.
import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import type { Batch } from "../../columnar/batch.ts";
import { combineMasks, filledMask, invertMask } from "../../columnar/mask.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import { and, isNull } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import type { JoinKey, JoinOperator } from "../../plan/physical.ts";
import type { TaskContext } from "../context.ts";
import { jointValidity } from "../expr/call.ts";
import type { Operand } from "../expr/evaluator.ts";
import type { Matcher } from "./matcher.ts";
import { type JoinTable, tableMaker } from "./table.ts";

export type Marker = (batch: Batch, scratch: Arena) => Promise<Vector>;
type MarkerMaker = (all: Batch, matcher: Matcher, arena: Arena) => Marker;

export function markOf(holds: Pointer, unknown: Pointer, rows: number, scratch: Arena): Vector {
  const nulls = combineMasks(MaskOp.andNot, unknown, holds, rows, scratch);
  return flatVector(Lane.bit, holds, kernels.maskCount(nulls, rows) === 0 ? 0 : invertMask(nulls, rows, scratch));
}

function pairConditions(operator: JoinOperator, predicate: Expr, context: TaskContext): Operand[] {
  return context.compilerFor([...operator.left.columns, ...operator.right.columns]).conditions(predicate);
}

/** Tests pairs: first for truth, then, for the rows still open, for NULL. */
function byPairs(operator: JoinOperator, test: Expr, context: TaskContext): MarkerMaker {
  const makeTable = tableMaker(operator, operator.keys, context);
  const isTrue = pairConditions(operator, and([operator.residual, test]), context);
  const isUnknown = pairConditions(operator, and([operator.residual, isNull(test)]), context);
  return (all, matcher, arena) => {
    const table = makeTable(all, arena);
    return async (batch, scratch) => {
      const holds = await matcher.matchedRows(table.probe(batch, scratch), isTrue, scratch);
      if (test.kind === "constant" && test.value !== null) return flatVector(Lane.bit, holds);
      const open = invertMask(holds, batch.rows, scratch);
      const unknown = await matcher.matchedRows(table.probe(batch, scratch, open), isUnknown, scratch);
      return markOf(holds, unknown, batch.rows, scratch);
    };
  };
}

/** Hashes the test's equalities too. Only a pair with a NULL on one side can then be unknown. */
function byEqualities(
  operator: JoinOperator,
  test: Expr,
  equalities: readonly JoinKey[],
  context: TaskContext,
): MarkerMaker {
  const { keys, residual } = operator;
  const makeExact = tableMaker(operator, [...keys, ...equalities], context);
  const makeLoose = tableMaker(operator, keys, context);
  const compiler = context.compilerFor(operator.left.columns);
  const operands = equalities.map((key) => compiler.compile(key.left));
  const isTrue = pairConditions(operator, residual, context);
  // One equality with a NULL operand is unknown for certain.
  const isUnknown = equalities.length === 1 ? isTrue : pairConditions(operator, and([residual, isNull(test)]), context);
  return (all, matcher, arena) => {
    const exact = makeExact(all, arena);
    const complete = jointValidity(exact.keys.slice(keys.length), all.rows, arena);
    const withNulls = complete === 0 ? undefined : makeLoose(all, arena, invertMask(complete, all.rows, arena));
    let everyRow: JoinTable | undefined;
    return async (batch, scratch) => {
      const { rows } = batch;
      const holds = await matcher.matchedRows(exact.probe(batch, scratch), isTrue, scratch);
      let unknown = filledMask(false, rows, scratch);
      const addUnknown = async (table: JoinTable, wanted: Pointer): Promise<void> => {
        const found = await matcher.matchedRows(table.probe(batch, scratch, wanted), isUnknown, scratch);
        unknown = combineMasks(MaskOp.or, unknown, found, rows, scratch);
      };
      if (withNulls !== undefined) await addUnknown(withNulls, invertMask(holds, rows, scratch));
      const present =
        all.rows &&
        jointValidity(
          operands.map((operand) => operand(batch, scratch)),
          rows,
          scratch,
        );
      if (present !== 0) {
        everyRow ??= makeLoose(all, arena);
        await addUnknown(everyRow, invertMask(present, rows, scratch));
      }
      return markOf(holds, unknown, rows, scratch);
    };
  };
}

export function markerMaker(operator: JoinOperator, test: Expr, context: TaskContext): MarkerMaker {
  const { markKeys } = operator;
  return markKeys === null ? byPairs(operator, test, context) : byEqualities(operator, test, markKeys, context);
}
