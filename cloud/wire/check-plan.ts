// Checks that a plan's nodes agree with each other and with its tables.
import type { Column, Expr, SetCall, SortKey } from "../../engine/plan/expr.ts";
import {
  type Aggregate,
  AS_OF_TYPES,
  type AsOf,
  columnsOf,
  type LogicalPlan,
  type Output,
} from "../../engine/plan/logical.ts";
import { expressionsOf, inputsOf, referencedColumns } from "../../engine/plan/walk.ts";
import { BOOL, type Field, FLOAT4, FLOAT8, INT4, INT8, type SqlType } from "../../engine/types/type.ts";
import { checkCall, checkExpr, checkOrdered, checkType } from "./check-expr.ts";
import { demand } from "./faults.ts";
import { isPortable } from "./portable.ts";

/** The columns of the Withs and Recursives around a node, by id. */
type Definitions = ReadonlyMap<number, readonly Column[]>;

type Typed = Pick<Field, "type">;

function checkRow(actual: readonly (Typed | undefined)[], columns: readonly Column[], what: string): void {
  demand(actual.length === columns.length, `${what} has ${actual.length} columns, not ${columns.length}`);
  for (const [at, item] of actual.entries()) {
    demand(item !== undefined, `${what} has no column for "${columns[at].name}"`);
    checkType(columns[at].type, item.type, `column "${columns[at].name}"`);
  }
}

function checkOutputs(outputs: readonly Output[]): void {
  for (const { column, expr } of outputs) checkType(column.type, expr.type, `column "${column.name}"`);
}

function checkKeys(keys: readonly Pick<SortKey, "expr">[]): void {
  for (const { expr } of keys) checkOrdered(expr.type);
}

function checkFixed(expr: Expr | null, type: SqlType, what: string): void {
  if (expr === null) return;
  checkType(expr.type, type, what);
  demand(referencedColumns(expr).size === 0, `${what} refers to a column`);
}

function checkCalls(
  calls: readonly { column: Column; call: SetCall & { directArgs?: readonly Expr[]; filter?: Expr | null } }[],
  ...kinds: ("set" | "aggregate" | "window")[]
): void {
  for (const { column, call } of calls) {
    checkCall({ ...call, args: [...(call.directArgs ?? []), ...call.args] }, ...kinds);
    checkType(column.type, call.type, `column "${column.name}"`);
    checkType(call.filter?.type ?? BOOL, BOOL, "a call's filter");
  }
}

function checkAggregate({ keys, aggregates, groupingSets }: Aggregate): void {
  checkOutputs(keys);
  checkKeys([...keys, ...aggregates.flatMap(({ call }) => call.order)]);
  checkCalls(aggregates, "aggregate");
  if (groupingSets === null) return;
  checkType(groupingSets.column.type, INT4, "the column of grouping sets");
  demand(
    groupingSets.sets.flat().every((key) => key < keys.length),
    "a grouping set names a key that is not there",
  );
}

function checkTimes({ left, right }: AsOf): void {
  checkType(right.type, left.type, "the right time of an as-of join");
  demand(AS_OF_TYPES.includes(left.type.name), "an as-of join cannot compare times of this type");
}

function checkNode(node: LogicalPlan, definitions: Definitions): void {
  switch (node.kind) {
    case "scan":
    case "sharedScan": {
      const source = node.kind === "scan" ? node.table.columns : definitions.get(node.id);
      demand(source !== undefined, "a shared scan is outside its definition");
      const read = node.positions.map((position) => source.at(position));
      checkRow(read, node.columns, "a scan");
      break;
    }
    case "values":
      for (const row of node.rows) checkRow(row, node.columns, "a row of values");
      break;
    case "filter":
      checkType(node.predicate.type, BOOL, "a filter");
      break;
    case "project":
      checkOutputs(node.outputs);
      break;
    case "sample":
      checkFixed(node.percent, FLOAT4, "a sample's percentage");
      checkFixed(node.seed, FLOAT8, "a sample's seed");
      break;
    case "expand":
      checkCalls(node.calls, "set");
      checkType(node.ordinality?.type ?? INT8, INT8, "the ordinality");
      break;
    case "aggregate":
      checkAggregate(node);
      break;
    case "window":
      checkKeys([...node.partition.map((expr) => ({ expr })), ...node.order]);
      checkCalls(node.calls, "window", "aggregate");
      break;
    case "join":
      demand((node.mark !== null) === (node.type === "mark"), "a mark join needs a mark, and no other may have one");
      demand((node.asOf !== undefined) === (node.type === "asof"), "an as-of join needs times, and no other has any");
      if (node.asOf) checkTimes(node.asOf);
      for (const test of [node.condition, node.mark?.test, node.mark?.column]) {
        checkType(test?.type ?? BOOL, BOOL, "a join's condition");
      }
      break;
    case "sort":
    case "topN":
      checkKeys(node.keys);
      break;
    case "limit":
      checkFixed(node.count, INT8, "a limit");
      checkFixed(node.offset, INT8, "an offset");
      checkKeys(node.ties ?? []);
      break;
    case "union":
    case "recursive":
      for (const input of inputsOf(node)) checkRow(columnsOf(input), node.columns, `an input of "${node.kind}"`);
      break;
  }
}

/** Those that the node's second input can read. */
function definitionsUnder(node: LogicalPlan, outer: Definitions): Definitions {
  if (node.kind === "with") return new Map(outer).set(node.id, columnsOf(node.definition));
  return node.kind === "recursive" ? new Map(outer).set(node.id, node.columns) : outer;
}

export function checkPlan(node: LogicalPlan, definitions: Definitions = new Map()): void {
  const inputs = inputsOf(node);
  for (const [at, input] of inputs.entries()) {
    checkPlan(input, at === 1 ? definitionsUnder(node, definitions) : definitions);
  }
  // An aggregate's direct arguments refer to its keys.
  const keys = node.kind === "aggregate" ? node.keys.map(({ column }) => column) : [];
  const scope = new Map([...keys, ...inputs.flatMap(columnsOf)].map(({ id, type }) => [id, type]));
  for (const expr of expressionsOf(node)) checkExpr(expr, scope);
  checkNode(node, definitions);
  demand(isPortable(node), `a node "${node.kind}" needs the session or the catalog`);
}
