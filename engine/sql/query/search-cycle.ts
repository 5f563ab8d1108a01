// SEARCH and CYCLE: columns that a recursive query carries from each row to those derived from it.

import type { CommonTableExpr, CTECycleClause, CTESearchClause, Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { compare } from "../../plan/build.ts";
import { bigint } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import { arrayOf } from "../../types/type.ts";
import { type Location, namesOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { fieldsOf } from "../expr/indirection.ts";
import { applyQuantified } from "../expr/operator.ts";
import type { NamedExpr } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { unify } from "../typing/common-type.ts";
import { callByName, rowOf } from "../typing/invocation.ts";

export interface Trail {
  readonly names: readonly string[];
  /** The added columns of a row. `parent` has those of the row that it came from, and is absent for the seed's. */
  derive(row: readonly NamedExpr[], parent: readonly Expr[] | undefined): Expr[];
  /** Whether a row with these added columns is followed further. */
  continues?(added: readonly Expr[]): Expr;
}

function listed(list: readonly Node[] | undefined, row: readonly NamedExpr[], clause: string, at: Location): Expr[] {
  return namesOf(list).map((name, i, names) => {
    const column = row.find((each) => each.name === name);
    if (column === undefined) {
      throw errorAt(at, SqlState.syntaxError, `${clause} column "${name}" not in WITH query column list`);
    }
    if (names.indexOf(name) === i) return column.expr;
    throw errorAt(at, SqlState.duplicateColumn, `${clause} column "${name}" specified more than once`);
  });
}

function pathTo(step: Expr, path: Expr | undefined, scope: Scope): Expr {
  const type = arrayOf(step.type);
  return path ? { ...callByName("array_append", [path, step], scope), type } : { kind: "array", type, args: [step] };
}

function searchTrail(clause: CTESearchClause, scope: Scope): Trail {
  const { search_col_list: list, search_breadth_first: breadthFirst, search_seq_column: name = "", location } = clause;
  return {
    names: [name],
    derive(row, parent) {
      const keys = listed(list, row, "search", location);
      if (!breadthFirst) return [pathTo(rowOf(keys), parent?.[0], scope)];
      const above = parent && fieldsOf(parent[0])?.[0].expr;
      const depth = above ? callByName("+", [above, bigint(1)], scope) : bigint(0);
      return [rowOf([depth, ...keys], ["*DEPTH*", ...namesOf(list)])];
    },
  };
}

function cycleTrail(clause: CTECycleClause, scope: Scope): Trail {
  const { cycle_col_list: list, cycle_mark_column: mark = "", cycle_path_column: path = "", location } = clause;
  const marks = [scope.bind(clause.cycle_mark_value), scope.bind(clause.cycle_mark_default)];
  const { type, args } = unify(marks, "CYCLE", scope);
  const [cyclic, acyclic] = args;
  return {
    names: [mark, path],
    derive(row, parent) {
      const step = rowOf(listed(list, row, "cycle", location));
      if (parent === undefined) return [acyclic, pathTo(step, undefined, scope)];
      const seen = applyQuantified({ name: "=", location, scope }, "any", step, parent[1]);
      return [{ kind: "case", type, args: [seen, cyclic, acyclic] }, pathTo(step, parent[1], scope)];
    },
    continues: ([marked]) => compare("<>", marked, cyclic),
  };
}

/** `taken` holds the names of the query's own columns. */
export function trailsOf(cte: CommonTableExpr, taken: readonly string[], scope: Scope): Trail[] {
  const { search_clause: search, cycle_clause: cycle } = cte;
  const trails = [...(search ? [searchTrail(search, scope)] : []), ...(cycle ? [cycleTrail(cycle, scope)] : [])];
  const roles = [...(search ? ["search sequence"] : []), "cycle mark", "cycle path"];
  for (const [i, name] of trails.flatMap((trail) => trail.names).entries()) {
    const earlier = trails.flatMap((trail) => trail.names).indexOf(name);
    const fault = taken.includes(name)
      ? `${roles[i]} column name "${name}" already used in WITH query column list`
      : earlier < i && `${roles[earlier]} column name and ${roles[i]} column name are the same`;
    if (fault)
      throw errorAt((roles[earlier].startsWith("search") ? search : cycle)?.location, SqlState.syntaxError, fault);
  }
  return trails;
}
