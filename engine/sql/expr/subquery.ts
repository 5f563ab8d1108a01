import type { Node, SubLink } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { coalesce, constant, not, reference } from "../../plan/build.ts";
import { project } from "../../plan/construct.ts";
import type { Expr, SubqueryExpr } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { arrayOf, BOOL } from "../../types/type.ts";
import { nodeAs, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Query } from "../namespace.ts";
import { aggregation, outputOf, plainAggregate } from "../query/nodes.ts";
import type { Scope } from "../scope.ts";
import { compareRows, type Operator, operatorAt } from "./operator.ts";

const PLACES_WITHOUT_SUBQUERIES: Readonly<Record<string, string>> = {
  "check constraints": "check constraint",
  "column generation expressions": "column generation expression",
  "index expressions": "index expression",
  "index predicates": "index predicate",
  "transform expressions": "transform expression",
  "DEFAULT expressions": "DEFAULT expression",
  "COPY FROM WHERE conditions": "COPY FROM WHERE condition",
  "EXECUTE parameters": "EXECUTE parameter",
};

function bindInner({ subselect, location }: SubLink, scope: Scope): Query {
  const place = PLACES_WITHOUT_SUBQUERIES[scope.clause];
  if (place) throw errorAt(location, SqlState.featureNotSupported, `cannot use subquery in ${place}`);
  return scope.behind("a subquery", () => scope.bindQuery(nodeAs(subselect, "SelectStmt")));
}

function scalarOf(plan: LogicalPlan): SubqueryExpr {
  return { kind: "subquery", mode: "scalar", plan, type: columnsOf(plan)[0].type, args: [] };
}

function compareWithColumns(operator: Operator, left: Node | undefined, { columns }: Query): Expr {
  const operand = operator.scope.bind(left);
  const fields = nodeAs(left, "RowExpr") ? operand.args : [operand];
  if (fields.length === columns.length) return compareRows(operator, fields, columns.map(reference));
  const message = `subquery has too ${fields.length < columns.length ? "many" : "few"} columns`;
  throw errorAt(operator.location, SqlState.syntaxError, message);
}

/** `ROW(a, b) op (SELECT …)`. */
export function bindRowSubquery(operator: Operator, row: Node, link: SubLink): Expr {
  const query = bindInner(link, operator.scope);
  const test = compareWithColumns(operator, row, query);
  return scalarOf(project(query.plan, [outputOf(test, "test", operator.scope)]));
}

function collected({ plan, columns }: Query, scope: Scope): SubqueryExpr {
  const call = plainAggregate("array_agg", columns.map(reference), scope);
  const type = arrayOf(columns[0].type);
  const empty = constant({ dimensions: [], elements: [] }, type);
  const array = outputOf({ ...coalesce(reference(call.column), empty), type }, "array", scope);
  return scalarOf(project(aggregation(plan, [], [call]), [array]));
}

function bindQuantified(link: SubLink, query: Query, scope: Scope): Expr {
  const { operName, location, testexpr, subLinkType } = link;
  const operator = operName ? operatorAt(operName, location, scope) : { name: "=", location, scope };
  const test = compareWithColumns(operator, testexpr, query);
  const any = (each: Expr): Expr => {
    const expr: Expr = { kind: "subquery", mode: "any", plan: query.plan, type: BOOL, args: [each] };
    scope.statement.sources.set(expr, { SubLink: link });
    return expr;
  };
  return subLinkType === "ANY_SUBLINK" ? any(test) : not(any(not(test)));
}

export function bindSubLink(link: SubLink, scope: Scope): Expr {
  const query = bindInner(link, scope);
  const kind = required(link.subLinkType);
  if (kind === "EXISTS_SUBLINK") return { kind: "subquery", mode: "exists", plan: query.plan, type: BOOL, args: [] };
  if (kind === "ANY_SUBLINK" || kind === "ALL_SUBLINK") return bindQuantified(link, query, scope);
  if (query.columns.length !== 1) {
    throw errorAt(link.location, SqlState.syntaxError, "subquery must return only one column");
  }
  if (kind === "ARRAY_SUBLINK") return collected(query, scope);
  scope.statement.subqueryNames.set(link, query.columns[0].name);
  return scalarOf(query.plan);
}
