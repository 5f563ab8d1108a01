// INSERT … ON CONFLICT.
import type { InferClause, Node, OnConflictClause } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { conjuncts, reference } from "../../plan/build.ts";
import { filter, passThrough, project, renaming } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { sameExpr, substitute } from "../../plan/walk.ts";
import { INT4 } from "../../types/type.ts";
import { listOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { itemOver, visible } from "../from/item.ts";
import { outputOf } from "../query/nodes.ts";
import { withPinned } from "../query/pinned.ts";
import { bindCondition } from "../query/select.ts";
import type { Scope } from "../scope.ts";
import { bindAssignments } from "./assignments.ts";
import { batchPlan } from "./returning.ts";
import type { BatchPlan, Conflict } from "./steps.ts";
import type { TargetItem, UniqueKey } from "./target.ts";

function namedKey(name: string, { target }: TargetItem): UniqueKey {
  const key = target.keys.find((each) => each.isConstraint && each.name === name);
  if (key !== undefined) return key;
  if (target.checks.some((check) => check.name === name)) {
    throw new SqlError(SqlState.wrongObjectType, "constraint in ON CONFLICT clause has no associated index");
  }
  throw new SqlError(SqlState.undefinedObject, `constraint "${name}" for table "${target.name}" does not exist`);
}

function inferKeys({ indexElems, whereClause, location }: InferClause, of: TargetItem, scope: Scope): UniqueKey[] {
  const asInputs = renaming(of.old, of.target.inputs);
  const parts = listOf(indexElems, "IndexElem").map(({ name, expr }) => {
    const node: Node = expr ?? { ColumnRef: { fields: [{ String: { sval: name } }], location } };
    return substitute(
      scope.within("index expressions", () => scope.bind(node)),
      asInputs,
    );
  });
  const known = conjuncts(substitute(bindCondition(whereClause, "WHERE", scope), asInputs));
  const covers = (all: readonly Expr[], some: readonly Expr[]): boolean =>
    some.every((expr) => all.some((other) => sameExpr(expr, other)));
  const keys = of.target.keys.filter(
    ({ parts: own, predicate }) =>
      covers(own, parts) && covers(parts, own) && covers(known, predicate ? conjuncts(predicate) : []),
  );
  if (keys.length > 0) return keys;
  const message = "there is no unique or exclusion constraint matching the ON CONFLICT specification";
  throw new SqlError(SqlState.invalidColumnReference, message);
}

function bindUpdate({ targetList, whereClause }: OnConflictClause, of: TargetItem, scope: Scope): BatchPlan {
  const { target, old, rowId } = of;
  const factory = scope.statement.columns;
  const proposed = old.map(({ name, type }) => factory.create(name, type));
  const number = factory.create("number", INT4);
  const outer = scope.namespace;
  scope.namespace = [...outer, visible(itemOver(proposed, { name: "excluded", aliased: true }, scope))];
  const values = bindAssignments(targetList, target, old, scope);
  const condition = bindCondition(whereClause, "WHERE", scope);
  scope.namespace = outer;
  const outputs = values.map((expr, position) => outputOf(expr, old[position].name, scope));
  const carried = [rowId, ...old].map((column) => outputOf(reference(column), column.name, scope));
  const build = (input: LogicalPlan): LogicalPlan => {
    const chosen = filter(withPinned(input, [condition], scope), [condition]);
    return project(withPinned(chosen, values, scope), [...outputs, ...carried, passThrough(number)]);
  };
  return batchPlan([...proposed, ...old, rowId, number], [...values, condition], build, scope);
}

export function bindConflict(clause: OnConflictClause, of: TargetItem, scope: Scope): Conflict {
  const { action, infer, location } = clause;
  const updates = action === "ONCONFLICT_UPDATE";
  if (infer === undefined) {
    if (!updates) return { keys: of.target.keys };
    const message = "ON CONFLICT DO UPDATE requires inference specification or constraint name";
    throw errorAt(location, SqlState.syntaxError, message, { hint: "For example, ON CONFLICT (column_name)." });
  }
  const keys = infer.conname === undefined ? inferKeys(infer, of, scope) : [namedKey(infer.conname, of)];
  return { keys, update: updates ? bindUpdate(clause, of, scope) : undefined };
}
