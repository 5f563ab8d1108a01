import type { CommonTableExpr, Node, SelectStmt } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { reference } from "../../plan/build.ts";
import { filter, passThrough, project } from "../../plan/construct.ts";
import type { Column, Expr } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { modifierOf, spellType } from "../../types/registry.ts";
import { sameType } from "../../types/type.ts";
import { type Location, locationOf, nodeAs, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Query, QueryColumn } from "../namespace.ts";
import { freeRelations } from "../relations.ts";
import { type CteReader, Scope } from "../scope.ts";
import { outputOf } from "./nodes.ts";
import { type Trail, trailsOf } from "./search-cycle.ts";
import { type Aligned, align } from "./set-operation.ts";
import { namedColumns, sharedScan } from "./shared.ts";

function checkForm({ ctename, location }: CommonTableExpr, select: SelectStmt): void {
  if (select.op !== "SETOP_UNION") {
    const message = `recursive query "${ctename}" does not have the form non-recursive-term UNION [ALL] recursive-term`;
    throw errorAt(location, SqlState.invalidRecursion, message);
  }
  const { sortClause, limitOffset, limitCount, lockingClause } = select;
  const sortedBy = sortClause?.[0] && nodeAs(sortClause[0], "SortBy")?.node;
  const clauses = {
    "ORDER BY": sortedBy,
    OFFSET: limitOffset,
    LIMIT: limitCount,
    "FOR UPDATE/SHARE": lockingClause?.[0],
  };
  for (const [clause, node] of Object.entries(clauses)) {
    if (node === undefined) continue;
    throw errorAt(locationOf(node), SqlState.featureNotSupported, `${clause} in a recursive query is not implemented`);
  }
}

function misplaced(name: string, where: string, location: Location): never {
  const message = `recursive reference to query "${name}" must not appear ${where}`;
  throw errorAt(location, SqlState.invalidRecursion, message);
}

/** The seed fixes the types, which the step may not widen. */
function checkTypes(name: string, seed: readonly QueryColumn[], { columns }: Aligned, scope: Scope): void {
  for (const [i, { type, source }] of seed.entries()) {
    const overall = columns[i].type;
    if (sameType(type, overall) && modifierOf(type) === modifierOf(overall)) continue;
    const message = `recursive query "${name}" column ${i + 1} has type ${spellType(type)} in non-recursive term but type ${spellType(overall)} overall`;
    throw errorAt(scope.locate(source), SqlState.datatypeMismatch, message, {
      hint: "Cast the output of the non-recursive term to the correct type.",
    });
  }
}

/** Binds the recursive term, which may `read` the last round's rows once. `owner` has the WITH clause. */
function bindStep(name: string, select: SelectStmt, read: CteReader, owner: Scope, scope: Scope): Query {
  let readBy: Scope | undefined;
  owner.ctes.set(name, (level, location) => {
    const barrier = level.levels().find((each) => each.depth > owner.depth && each.barrier)?.barrier;
    if (barrier) misplaced(name, `within ${barrier}`, location);
    if (readBy) misplaced(name, "more than once", location);
    readBy = level;
    return read(level, location);
  });
  const { uses } = scope.statement;
  const start = uses.length;
  const step = scope.bindQuery(select, true);
  const aggregate = uses.slice(start).find((use) => use.kind === "aggregate" && use.scope === readBy);
  if (aggregate === undefined) return step;
  const message = "aggregate functions are not allowed in a recursive query's recursive term";
  throw errorAt(aggregate.location, SqlState.invalidRecursion, message);
}

/** The recursive term with the columns of SEARCH and CYCLE added to its select list. */
function carrying(step: SelectStmt, name: string, trails: readonly Trail[]): SelectStmt {
  if (trails.length === 0) return step;
  const self = freeRelations({ from: step.fromClause }).find(({ relname }) => relname === name);
  if (self === undefined) {
    const message = `with a SEARCH or CYCLE clause, the recursive reference to WITH query "${name}" must be at the top level of its right-hand SELECT`;
    throw errorAt(undefined, SqlState.featureNotSupported, message);
  }
  const carried = trails
    .flatMap((trail) => trail.names)
    .map((column): Node => {
      const fields = [self.alias?.aliasname ?? name, column].map((sval) => ({ String: { sval } }));
      return { ResTarget: { val: { ColumnRef: { fields } } } };
    });
  return { ...step, targetList: [...(step.targetList ?? []), ...carried] };
}

/** The rows of `input` with the trails' columns after them. In the recursive term, `carried` has the parent row's. */
function withTrails(
  input: LogicalPlan,
  own: readonly Column[],
  carried: readonly Column[] | undefined,
  trails: readonly Trail[],
  scope: Scope,
): LogicalPlan {
  if (trails.length === 0) return input;
  const row = own.map((column) => ({ name: column.name, expr: reference(column) }));
  const unread = carried?.map(reference);
  const conditions: Expr[] = [];
  const added = trails.flatMap((trail) => {
    const parent = unread?.splice(0, trail.names.length);
    if (parent && trail.continues) conditions.push(trail.continues(parent));
    return trail.derive(row, parent).map((expr, i) => outputOf(expr, trail.names[i], scope));
  });
  return project(filter(input, conditions), [...own.map(passThrough), ...added]);
}

function bindUnion(cte: CommonTableExpr, select: SelectStmt, owner: Scope, scope: Scope): Query {
  const { ctename: name = "" } = cte;
  owner.ctes.set(name, (_, location) => misplaced(name, "within its non-recursive term", location));
  const start = scope.bindQuery(select.larg);
  const own = namedColumns(columnsOf(start.plan), cte);
  const width = own.length;
  const trails = trailsOf(
    cte,
    own.map((column) => column.name),
    scope,
  );
  const seed = withTrails(start.plan, own, undefined, trails, scope);
  const added = columnsOf(seed).slice(width);

  const id = scope.statement.newSharedId();
  const read: CteReader = () =>
    sharedScan(id, [...own, ...added.map((column) => ({ ...column, hidden: true }))], scope);
  const term = bindStep(name, carrying(required(select.rarg), name, trails), read, owner, scope);
  const aligned = align(select, [{ plan: seed, columns: [...start.columns, ...added] }, term], scope);
  checkTypes(name, start.columns, aligned, scope);
  const [, rows] = aligned.inputs;
  const derived = own.map(({ name }, i) => ({ ...columnsOf(rows)[i], name }));
  const step = withTrails(rows, derived, columnsOf(rows).slice(width), trails, scope);
  const { columns } = aligned;
  return {
    plan: { kind: "recursive", id, seed, step, distinct: !select.all, columns },
    columns: namedColumns(columns, cte),
  };
}

/** `bindWith` binds the WITH clause that the query itself may start with. */
export function bindRecursive(
  cte: CommonTableExpr,
  select: SelectStmt,
  owner: Scope,
  bindWith: (clause: SelectStmt["withClause"], scope: Scope, bindBody: () => Query) => Query,
): Query {
  const { ctename: name = "" } = cte;
  checkForm(cte, select);
  const scope = new Scope(owner.statement, owner);
  owner.ctes.set(name, (_, location) => misplaced(name, "within a subquery", location));
  return bindWith(select.withClause, scope, () => bindUnion(cte, select, owner, scope));
}
