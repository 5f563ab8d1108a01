import type { Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { UNIT } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import { someExpr } from "../../plan/walk.ts";
import type { Field } from "../../types/type.ts";
import { itemsOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { bindExpanding } from "../expr/constructors.ts";
import type { Query } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { unify } from "../typing/common-type.ts";
import { outputOf, projected } from "./nodes.ts";
import { withPinned } from "./pinned.ts";
import { expanded, setCallsIn } from "./set-calls.ts";

export function checkRowLengths(rows: readonly (readonly (Expr | undefined)[])[], scope: Scope): void {
  const odd = rows.find((row) => row.length !== rows[0].length);
  if (odd) throw errorAt(scope.locate(odd[0]), SqlState.syntaxError, "VALUES lists must all be the same length");
}

function isSelfContained(expr: Expr): boolean {
  return !someExpr(expr, (node) => node.kind === "subquery" || node.kind === "column");
}

/** A row that holds a subquery or refers to a column becomes a projection, which the optimizer can join to. */
function projectedRow(row: readonly Expr[], fields: readonly Field[], scope: Scope): Query {
  const input = expanded(withPinned(UNIT, row, scope), setCallsIn(row, scope.setCalls));
  const outputs = row.map((expr, i) => outputOf(expr, fields[i].name, scope));
  return projected(input, outputs);
}

export function rowsQuery(rows: readonly (readonly Expr[])[], fields: readonly Field[], scope: Scope): Query {
  const columns = fields.map(({ name, type }) => scope.statement.columns.create(name, type));
  if (rows.every((row) => row.every(isSelfContained))) return { plan: { kind: "values", columns, rows }, columns };
  const queries = rows.map((row) => projectedRow(row, fields, scope));
  return rows.length === 1
    ? queries[0]
    : { plan: { kind: "union", inputs: queries.map(({ plan }) => plan), columns }, columns };
}

export function bindValues(lists: readonly Node[], scope: Scope): Query {
  const rows = scope.within("VALUES", () => lists.map((list) => bindExpanding(itemsOf(list), scope)));
  checkRowLengths(rows, scope);
  const columns = rows[0].map((_, i) =>
    unify(
      rows.map((row) => row[i]),
      "VALUES",
      scope,
    ),
  );
  return rowsQuery(
    rows.map((_, row) => columns.map(({ args }) => args[row])),
    columns.map(({ type }, i) => ({ name: `column${i + 1}`, type })),
    scope,
  );
}
