import type { CommonTableExpr, SelectStmt } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { modifierOf, spellType } from "../../types/registry.ts";
import { sameType } from "../../types/type.ts";
import { type Location, locationOf, nodeAs } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { Query, QueryColumn } from "../namespace.ts";
import { type CteReader, Scope } from "../scope.ts";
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

/** Binds the recursive term, in which `name` stands for the last round's rows, once. */
function bindStep(name: string, select: SelectStmt | undefined, read: () => Query, outer: Scope, scope: Scope): Query {
  let readBy: Scope | undefined;
  const reader: CteReader = (level, location) => {
    const barrier = level.levels().find((each) => each.depth > outer.depth && each.barrier)?.barrier;
    if (barrier) misplaced(name, `within ${barrier}`, location);
    if (readBy) misplaced(name, "more than once", location);
    readBy = level;
    return read();
  };
  outer.ctes.set(name, reader);
  const { uses } = scope.statement;
  const start = uses.length;
  const step = scope.bindQuery(select, true);
  const aggregate = uses.slice(start).find((use) => use.kind === "aggregate" && use.scope === readBy);
  if (aggregate === undefined) return step;
  const message = "aggregate functions are not allowed in a recursive query's recursive term";
  throw errorAt(aggregate.location, SqlState.invalidRecursion, message);
}

/** `bindWith` binds the WITH clause that the query itself may start with. */
export function bindRecursive(
  cte: CommonTableExpr,
  select: SelectStmt,
  outer: Scope,
  bindWith: (clause: SelectStmt["withClause"], scope: Scope, bindBody: () => Query) => Query,
): Query {
  const { ctename: name = "" } = cte;
  checkForm(cte, select);
  if (cte.search_clause || cte.cycle_clause) throw notSupportedAt(cte.location, "SEARCH or CYCLE");
  const scope = new Scope(outer.statement, outer);
  outer.ctes.set(name, (_, location) => misplaced(name, "within a subquery", location));
  return bindWith(select.withClause, scope, () => {
    outer.ctes.set(name, (_, location) => misplaced(name, "within its non-recursive term", location));
    const seed = scope.bindQuery(select.larg);
    const known = namedColumns(seed.columns, cte).map((column) => ({ ...column, origin: undefined }));
    const id = scope.statement.newSharedId();
    const step = bindStep(name, select.rarg, () => sharedScan(id, known, scope), outer, scope);
    const aligned = align(select, [seed, step], scope);
    checkTypes(name, seed.columns, aligned, scope);
    const { inputs, columns } = aligned;
    return {
      plan: { kind: "recursive", id, seed: inputs[0], step: inputs[1], distinct: !select.all, columns },
      columns: namedColumns(columns, cte),
    };
  });
}
