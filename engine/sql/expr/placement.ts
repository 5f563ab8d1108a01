// Where each kind of call may stand, and how a call that a plan node computes is left for that node.
import { SqlState } from "../../errors.ts";
import { reference } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { isVolatile, referencedColumns } from "../../plan/walk.ts";
import type { SqlType } from "../../types/type.ts";
import type { Location } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import { outline, same } from "../same.ts";
import type { Clause, Computed, Scope, Use } from "../scope.ts";

type CallKind = Exclude<Use["kind"], "column">;

const AFTER_GROUPING: readonly Clause[] = ["SELECT", "ORDER BY", "DISTINCT ON"];

const RULES: Record<CallKind, { plural: string; code: SqlState; clauses: readonly Clause[] }> = {
  aggregate: {
    plural: "aggregate functions",
    code: SqlState.groupingError,
    clauses: [...AFTER_GROUPING, "HAVING", "window definitions"],
  },
  grouping: {
    plural: "grouping operations",
    code: SqlState.groupingError,
    clauses: [...AFTER_GROUPING, "HAVING", "window definitions"],
  },
  window: { plural: "window functions", code: SqlState.windowingError, clauses: AFTER_GROUPING },
  set: {
    plural: "set-returning functions",
    code: SqlState.featureNotSupported,
    clauses: [...AFTER_GROUPING, "GROUP BY", "window definitions", "functions in FROM", "the one row of an INSERT"],
  },
};

const PLACE_NAMES: Partial<Record<Clause, string>> = {
  FROM: "FROM clause of their own query level",
  "the one row of an INSERT": "VALUES",
};

/** Where an operand can be computed ahead, once for each row that the clause reads. */
const OVER_ROWS: readonly Clause[] = [
  ...AFTER_GROUPING,
  "WHERE",
  "GROUP BY",
  "HAVING",
  "FILTER",
  "window definitions",
  "VALUES",
  "the one row of an INSERT",
  "UPDATE",
  "RETURNING",
  "MERGE WHEN conditions",
];

export function checkPlacement(kind: CallKind, clause: Clause, location: Location): void {
  const { plural, code, clauses } = RULES[kind];
  if (clauses.includes(clause)) return;
  const inFrame = clause.startsWith("window ") && (kind === "window" || kind === "set");
  const place = inFrame ? "window definitions" : (PLACE_NAMES[clause] ?? clause);
  throw errorAt(location, code, `${plural} are not allowed in ${place}`);
}

/** Notes a call that belongs to `level`, if it may stand where that level is being bound. */
export function place(kind: CallKind, level: Scope, location: Location): void {
  checkPlacement(kind, level.clause, location);
  level.use(kind, location);
}

/** Adds a call to `list`, unless one that must give the same is there, and refers to its result. */
export function computed<Call extends Pick<Expr, "args">>(
  list: Computed<Call>[],
  call: Call,
  name: string,
  type: SqlType,
  scope: Scope,
): Expr {
  const isAlike = (each: Computed<Call>): boolean =>
    outline(each.call) === outline(call) && same(each.call, call, scope);
  let entry = call.args.some(isVolatile) ? undefined : list.find(isAlike);
  if (entry === undefined) {
    entry = { column: scope.statement.columns.create(name, type), call };
    list.push(entry);
  }
  return reference(entry.column);
}

/** For an operand that a construct reads several times: `CASE random() …` must draw one number. */
export function evaluatedOnce(operand: Expr, scope: Scope): Expr {
  if (!isVolatile(operand)) return operand;
  const { columns, inputs } = scope.statement;
  const known = (id: number): boolean => inputs.has(id) || scope.pinned.some(({ column }) => column.id === id);
  if (!OVER_ROWS.includes(scope.clause) || ![...referencedColumns(operand)].every(known)) {
    throw notSupportedAt(scope.locate(operand), "a volatile operand of CASE, NULLIF or IN in this place");
  }
  const column = columns.create("operand", operand.type);
  scope.pinned.push({ column, expr: operand });
  return reference(column);
}
