import type { Node } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { TARGETS_MAX } from "../../limits.ts";
import type { Expr } from "../../plan/expr.ts";
import { integerOf, listOf, locationOf, namesOf, nodeAs } from "../ast.ts";
import { errorAt } from "../error.ts";
import { findColumn } from "../expr/column-ref.ts";
import { expandIfStar } from "../expr/indirection.ts";
import type { NamedExpr } from "../namespace.ts";
import { same } from "../same.ts";
import type { Scope } from "../scope.ts";
import { orText } from "../typing/coerce.ts";
import { columnName } from "./column-name.ts";

type ListClause = "GROUP BY" | "ORDER BY" | "DISTINCT ON";

export function bindSelectList(list: readonly Node[] | undefined, scope: Scope): NamedExpr[] {
  return listOf(list, "ResTarget").flatMap(({ name, val }) => {
    const expanded = expandIfStar(val, scope);
    if (expanded) return expanded;
    const expr = scope.bind(val);
    return [{ name: name ?? columnName(val, scope), expr }];
  });
}

/** The select list, followed by what other clauses need computed beside it. They refer to targets by position. */
export class Targets {
  readonly all: NamedExpr[];
  /** How many are in the select list. */
  readonly shown: number;
  private readonly scope: Scope;

  constructor(selected: readonly NamedExpr[], scope: Scope) {
    if (selected.length > TARGETS_MAX) {
      throw new SqlError(SqlState.tooManyColumns, `target lists can have at most ${TARGETS_MAX} entries`);
    }
    this.all = [...selected];
    this.shown = selected.length;
    this.scope = scope;
  }

  /** The target's expression, which from now on has a type. */
  typed(position: number): Expr {
    const target = this.all[position];
    const expr = orText(target.expr, this.scope);
    this.all[position] = { ...target, expr };
    return expr;
  }

  /** An item of the clause is an output column's name, its number, or an expression over the input. */
  resolve(node: Node | undefined, clause: ListClause): number {
    const { scope } = this;
    const position = this.byName(node, clause) ?? this.byNumber(node, clause);
    if (position !== undefined) return position;
    const expr = scope.within(clause, () => scope.bind(node));
    const known = this.all.findIndex((target) => same(target.expr, expr, scope));
    return known >= 0 ? known : this.all.push({ name: columnName(node, scope), expr }) - 1;
  }

  private byName(node: Node | undefined, clause: ListClause): number | undefined {
    const { fields, location } = nodeAs(node, "ColumnRef") ?? {};
    if (fields?.length !== 1) return undefined;
    const [name] = namesOf(fields);
    if (clause === "GROUP BY" && findColumn(name, [this.scope], location)) return undefined;
    const [first, ...others] = this.all.slice(0, this.shown).filter((target) => target.name === name);
    if (others.every((other) => same(other.expr, first.expr, this.scope))) return first && this.all.indexOf(first);
    throw errorAt(location, SqlState.ambiguousColumn, `${clause} "${name}" is ambiguous`);
  }

  private byNumber(node: Node | undefined, clause: ListClause): number | undefined {
    if (nodeAs(node, "A_Const") === undefined) return undefined;
    const number = integerOf(node);
    if (number === undefined)
      throw errorAt(locationOf(node), SqlState.syntaxError, `non-integer constant in ${clause}`);
    if (number >= 1 && number <= this.shown) return number - 1;
    throw errorAt(
      locationOf(node),
      SqlState.invalidColumnReference,
      `${clause} position ${number} is not in select list`,
    );
  }
}
