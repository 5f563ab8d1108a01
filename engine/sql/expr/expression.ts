import type { BoolExpr, MergeSupportFunc, Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { not, reference } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { BOOL } from "../../types/type.ts";
import { kindOf, locationOf, type NodeKind, type NodeOf, nodeAs, required } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { coerceCondition } from "../typing/coerce.ts";
import { bindGrouping } from "./aggregate.ts";
import { bindCall, bindValueFunction } from "./call.ts";
import { bindCast, bindCollate } from "./cast.ts";
import { bindColumnRef } from "./column-ref.ts";
import { bindCase, bindCoalesce, bindExtreme } from "./conditional.ts";
import { bindArray, bindRow } from "./constructors.ts";
import { bindIndirection } from "./indirection.ts";
import { bindLiteral } from "./literal.ts";
import { bindBooleanTest, bindNullTest, bindOperation } from "./predicates.ts";
import {
  bindIsJson,
  bindJsonArray,
  bindJsonArrayAgg,
  bindJsonArrayQuery,
  bindJsonObject,
  bindJsonObjectAgg,
  bindJsonParse,
  bindJsonScalar,
  bindJsonSerialize,
} from "./sql-json.ts";
import { bindJsonQuery } from "./sql-json-query.ts";
import { bindSubLink } from "./subquery.ts";

function bindConnective({ boolop, args = [] }: BoolExpr, scope: Scope): Expr {
  const keyword = required(boolop).replace("_EXPR", "");
  const operands = args.map((arg) => coerceCondition(scope.bind(arg), keyword, scope));
  if (boolop === "NOT_EXPR") return not(operands[0]);
  return { kind: boolop === "AND_EXPR" ? "and" : "or", type: BOOL, args: operands };
}

function bindMergeAction({ location }: MergeSupportFunc, scope: Scope): Expr {
  const column = scope.levels().find(({ mergeAction }) => mergeAction)?.mergeAction;
  if (column !== undefined) return reference(column);
  const message = "MERGE_ACTION() can only be used in the RETURNING list of a MERGE command";
  throw errorAt(location, SqlState.syntaxError, message);
}

const BINDERS: { readonly [Kind in NodeKind]?: (node: NodeOf<Kind>, scope: Scope) => Expr } = {
  A_ArrayExpr: bindArray,
  A_Const: bindLiteral,
  A_Expr: bindOperation,
  A_Indirection: bindIndirection,
  BooleanTest: bindBooleanTest,
  BoolExpr: bindConnective,
  CaseExpr: bindCase,
  CoalesceExpr: bindCoalesce,
  CollateClause: bindCollate,
  ColumnRef: bindColumnRef,
  FuncCall: bindCall,
  GroupingFunc: bindGrouping,
  JsonArrayAgg: bindJsonArrayAgg,
  JsonArrayConstructor: bindJsonArray,
  JsonArrayQueryConstructor: bindJsonArrayQuery,
  JsonFuncExpr: bindJsonQuery,
  JsonIsPredicate: bindIsJson,
  JsonObjectAgg: bindJsonObjectAgg,
  JsonObjectConstructor: bindJsonObject,
  JsonParseExpr: bindJsonParse,
  JsonScalarExpr: bindJsonScalar,
  JsonSerializeExpr: bindJsonSerialize,
  MergeSupportFunc: bindMergeAction,
  MinMaxExpr: bindExtreme,
  NullTest: bindNullTest,
  ParamRef: ({ number = 0, location }, scope) => scope.statement.parameters.reference(number, location),
  RowExpr: bindRow,
  SetToDefault: ({ location }) => {
    throw errorAt(location, SqlState.syntaxError, "DEFAULT is not allowed in this context");
  },
  SQLValueFunction: bindValueFunction,
  SubLink: bindSubLink,
  TypeCast: bindCast,
};

const MISSING_FEATURES: Partial<Record<NodeKind, string>> = {
  XmlExpr: "XML",
  XmlSerialize: "XML",
};

export function bindExpressionNode(node: Node, scope: Scope): Expr {
  const kind = kindOf(node);
  const bind = BINDERS[kind] as ((node: unknown, scope: Scope) => Expr) | undefined;
  if (bind === undefined)
    throw notSupportedAt(locationOf(node), MISSING_FEATURES[kind] ?? `an expression of kind ${kind}`);
  return bind(nodeAs(node, kind), scope);
}
