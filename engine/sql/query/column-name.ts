// The name that a result column gets when the query gives it none.
import type { Node } from "libpg-query";
import { kindOf, type NodeKind, namesOf } from "../ast.ts";
import { keywordOf } from "../expr/call.ts";
import { jsonQueryName } from "../expr/sql-json-query.ts";
import type { Scope } from "../scope.ts";

const KEYWORDS: Partial<Record<NodeKind, string>> = {
  A_ArrayExpr: "array",
  CoalesceExpr: "coalesce",
  GroupingFunc: "grouping",
  JsonArrayAgg: "json_arrayagg",
  JsonArrayConstructor: "json_array",
  JsonArrayQueryConstructor: "json_array",
  JsonObjectAgg: "json_objectagg",
  JsonObjectConstructor: "json_object",
  JsonParseExpr: "json",
  JsonScalarExpr: "json_scalar",
  JsonSerializeExpr: "json_serialize",
  MergeSupportFunc: "merge_action",
  RowExpr: "row",
};

function lastName(path: readonly Node[] | undefined): string | undefined {
  return namesOf(path?.filter((part) => "String" in part)).at(-1);
}

/** A name that comes from a column or a function, and so shows through a cast or CASE around it. */
function ownName(node: Node | undefined, scope: Scope): string | undefined {
  if (node === undefined) return undefined;
  if ("ColumnRef" in node) return lastName(node.ColumnRef.fields);
  if ("FuncCall" in node) return lastName(node.FuncCall.funcname);
  if ("A_Indirection" in node)
    return lastName(node.A_Indirection.indirection) ?? ownName(node.A_Indirection.arg, scope);
  if ("TypeCast" in node) return ownName(node.TypeCast.arg, scope);
  if ("CollateClause" in node) return ownName(node.CollateClause.arg, scope);
  if ("CaseExpr" in node) return ownName(node.CaseExpr.defresult, scope);
  if ("A_Expr" in node) return node.A_Expr.kind === "AEXPR_NULLIF" ? "nullif" : undefined;
  if ("MinMaxExpr" in node) return node.MinMaxExpr.op === "IS_GREATEST" ? "greatest" : "least";
  if ("JsonFuncExpr" in node) return jsonQueryName(node.JsonFuncExpr);
  if ("SQLValueFunction" in node) return keywordOf(node.SQLValueFunction);
  if (!("SubLink" in node)) return KEYWORDS[kindOf(node)];
  if (node.SubLink.subLinkType === "EXISTS_SUBLINK") return "exists";
  return node.SubLink.subLinkType === "ARRAY_SUBLINK" ? "array" : scope.statement.subqueryNames.get(node.SubLink);
}

function fallbackName(node: Node | undefined): string {
  if (node === undefined) return "?column?";
  if ("TypeCast" in node) return lastName(node.TypeCast.typeName?.names) ?? "?column?";
  if ("CollateClause" in node) return fallbackName(node.CollateClause.arg);
  if ("A_Indirection" in node) return fallbackName(node.A_Indirection.arg);
  return "CaseExpr" in node ? "case" : "?column?";
}

/** For an expression that has been bound. */
export function columnName(node: Node | undefined, scope: Scope): string {
  return ownName(node, scope) ?? fallbackName(node);
}
