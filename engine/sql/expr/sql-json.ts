// The SQL standard's syntax for making and testing JSON, as calls of the functions that do the same.
import type {
  FuncCall,
  JsonAggConstructor,
  JsonFormat,
  JsonIsPredicate,
  JsonOutput,
  JsonValueExpr,
  Node,
} from "libpg-query";
import { SqlState } from "../../errors.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import { BOOL, type SqlType, TEXT } from "../../types/type.ts";
import { type Location, listOf, locationOf, type NodeOf, nodeAs, required } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { canCoerce, coerce, isString, isUnknown, orText } from "../typing/coerce.ts";
import { callByName } from "../typing/invocation.ts";
import { bindTypeName } from "../typing/type-name.ts";

const JSON_TYPE: SqlType = { name: "json" };

interface Construction {
  /** The function's name after "json_" or "jsonb_". */
  readonly name: string;
  readonly args: readonly Node[];
  readonly output?: JsonOutput;
  readonly aggregate?: JsonAggConstructor;
  readonly location: Location;
}

function path(...names: string[]): Node[] {
  return names.map((sval) => ({ String: { sval } }));
}

const UTF8 = constant("UTF8", { name: "name" });

function castNode(arg: Node, type: string): Node {
  return { TypeCast: { arg, typeName: { names: path("pg_catalog", type) } } };
}

function hasEncoding(format: JsonFormat | undefined): boolean {
  return (format?.encoding ?? "JS_ENC_DEFAULT") !== "JS_ENC_DEFAULT";
}

function checkEncoding(format: JsonFormat | undefined): void {
  if (!hasEncoding(format) || format?.encoding === "JS_ENC_UTF8") return;
  const hint = "Only UTF8 JSON encoding is supported.";
  throw errorAt(format?.location, SqlState.featureNotSupported, "unsupported JSON encoding", { hint });
}

function checkInputFormat(format: JsonFormat | undefined, type: SqlType): void {
  if (hasEncoding(format) && type.name !== "bytea") {
    const message = "JSON ENCODING clause is only allowed for bytea input type";
    throw errorAt(format?.location, SqlState.datatypeMismatch, message);
  }
  checkEncoding(format);
}

/** Whether a value of this type can be the text of a document. */
function spellsJson(type: SqlType): boolean {
  return isString(type) || ["unknown", "json", "jsonb", "bytea"].includes(type.name);
}

function decoded(operand: Expr, scope: Scope): Expr {
  return operand.type.name === "bytea" ? callByName("convert_from", [operand, UTF8], scope) : operand;
}

/** FORMAT JSON says that a string holds a document. */
export function valueNode(value: JsonValueExpr | undefined, scope: Scope): Node {
  const arg = required(value?.raw_expr);
  if (value?.format?.format_type !== "JS_FORMAT_JSON") return arg;
  const { type } = scope.bind(arg);
  checkInputFormat(value.format, type);
  if (!spellsJson(type)) {
    const message = "cannot use non-string types with explicit FORMAT JSON clause";
    throw errorAt(locationOf(arg), SqlState.datatypeMismatch, message);
  }
  if (type.name !== "bytea") return type.name === "jsonb" ? arg : castNode(arg, "json");
  const args = [arg, { A_Const: { sval: { sval: "UTF8" } } }];
  return castNode({ FuncCall: { funcname: path("pg_catalog", "convert_from"), args } }, "json");
}

export function returningType(output: JsonOutput | undefined, scope: Scope): SqlType | undefined {
  if (output?.typeName === undefined) return undefined;
  const type = bindTypeName(output.typeName, scope.statement.relations);
  const format = output.returning?.format;
  if (hasEncoding(format) && type.name !== "bytea") {
    throw errorAt(
      format?.location,
      SqlState.featureNotSupported,
      "cannot set JSON encoding for non-bytea output types",
    );
  }
  checkEncoding(format);
  return type;
}

function returnedAs(document: Expr, type: SqlType, location: Location, scope: Scope): Expr {
  if (type.name === "bytea") return callByName("convert_to", [coerce(document, TEXT, scope), UTF8], scope);
  if (canCoerce(document.type, type, "assignment")) return coerce(document, type, scope);
  throw notSupportedAt(location, `returning JSON as ${typeName(type)}`);
}

function variant(name: string, { unique, absent_on_null }: { unique?: boolean; absent_on_null?: boolean }): string {
  return `${name}${unique ? "_unique" : ""}${absent_on_null ? "_strict" : ""}`;
}

/** Without RETURNING, the result is jsonb if any argument is. */
function construct({ name, args, output, aggregate, location }: Construction, scope: Scope): Expr {
  const returning = returningType(output, scope);
  const holdsJsonb = (): boolean => scope.bindAll(args).some((arg) => arg.type.name === "jsonb");
  const flavor = (returning ? returning.name === "jsonb" : holdsJsonb()) ? "jsonb" : "json";
  const call: FuncCall = { ...aggregate, funcname: path(`${flavor}_${name}`), args: [...args], location };
  const document = scope.bind({ FuncCall: { ...call, funcformat: "COERCE_SQL_SYNTAX" } });
  return returnedAs(document, returning ?? document.type, location, scope);
}

export function bindJsonObject(node: NodeOf<"JsonObjectConstructor">, scope: Scope): Expr {
  const args = listOf(node.exprs, "JsonKeyValue").flatMap(({ key, value }) => [required(key), valueNode(value, scope)]);
  const name = variant("build_object", args.length > 0 ? node : {});
  return construct({ name, args, output: node.output, location: node.location }, scope);
}

export function bindJsonArray(node: NodeOf<"JsonArrayConstructor">, scope: Scope): Expr {
  const args = listOf(node.exprs, "JsonValueExpr").map((value) => valueNode(value, scope));
  const name = variant("build_array", args.length > 0 ? node : {});
  return construct({ name, args, output: node.output, location: node.location }, scope);
}

function constructOverRows(name: string, args: readonly Node[], aggregate: JsonAggConstructor, scope: Scope): Expr {
  return construct({ name, args, aggregate, output: aggregate.output, location: aggregate.location }, scope);
}

export function bindJsonObjectAgg(node: NodeOf<"JsonObjectAgg">, scope: Scope): Expr {
  const args = [required(node.arg?.key), valueNode(node.arg?.value, scope)];
  return constructOverRows(variant("object_agg", node), args, required(node.constructor), scope);
}

export function bindJsonArrayAgg(node: NodeOf<"JsonArrayAgg">, scope: Scope): Expr {
  const element = valueNode(node.arg, scope);
  const literal = nodeAs(element, "A_Const");
  const typed = literal?.isnull || literal?.sval ? castNode(element, "text") : element;
  return constructOverRows(variant("agg", node), [typed], required(node.constructor), scope);
}

export function bindIsJson({ expr, item_type, unique_keys = false, location }: JsonIsPredicate, scope: Scope): Expr {
  const operand = decoded(scope.bind(expr), scope);
  const { type } = operand;
  if (!spellsJson(type)) {
    throw errorAt(location, SqlState.datatypeMismatch, `cannot use type ${typeName(type)} in IS JSON predicate`);
  }
  const kind = required(item_type).replace("JS_TYPE_", "").replace("ANY", "value").toLowerCase();
  return callByName(
    "is_json",
    [coerce(operand, TEXT, scope), constant(kind, TEXT), constant(unique_keys, BOOL)],
    scope,
  );
}

/** JSON_ARRAY(query) is JSON_ARRAYAGG over the query's one column. */
export function bindJsonArrayQuery(
  { query, output, absent_on_null, location }: NodeOf<"JsonArrayQueryConstructor">,
  scope: Scope,
): Expr {
  const arg = { raw_expr: { ColumnRef: { fields: path("element") } } };
  const val: Node = { JsonArrayAgg: { arg, absent_on_null, constructor: { output, location } } };
  const rows: Node = {
    RangeSubselect: { subquery: query, alias: { aliasname: "elements", colnames: path("element") } },
  };
  const subselect: Node = {
    SelectStmt: { op: "SETOP_NONE", targetList: [{ ResTarget: { val } }], fromClause: [rows] },
  };
  const bindScalar = (select: Node | undefined): Expr =>
    scope.bind({ SubLink: { subLinkType: "EXPR_SUBLINK", subselect: select, location } });
  // Refuses any other number of columns, which the alias would hide.
  bindScalar(query);
  return bindScalar(subselect);
}

export function bindJsonSerialize({ expr, output, location }: NodeOf<"JsonSerializeExpr">, scope: Scope): Expr {
  const returning = returningType(output, scope) ?? TEXT;
  if (!isString(returning) && returning.name !== "bytea") {
    const message = `cannot use type ${typeName(returning)} in RETURNING clause of JSON_SERIALIZE()`;
    throw errorAt(undefined, SqlState.datatypeMismatch, message, { hint: "Try returning a string type or bytea." });
  }
  return returnedAs(bindJsonParse({ expr, location }, scope), returning, location, scope);
}

/** JSON(text). */
export function bindJsonParse({ expr, unique_keys, location }: NodeOf<"JsonParseExpr">, scope: Scope): Expr {
  const given = scope.bind(expr?.raw_expr);
  checkInputFormat(expr?.format, given.type);
  const operand = decoded(given, scope);
  if (unique_keys && (isUnknown(operand) || isString(operand.type)))
    return callByName("json_with_unique_keys", [operand], scope);
  if (unique_keys) {
    throw errorAt(location, SqlState.datatypeMismatch, "cannot use non-string types with WITH UNIQUE KEYS clause");
  }
  if (canCoerce(operand.type, JSON_TYPE, "explicit")) return coerce(operand, JSON_TYPE, scope, true);
  throw errorAt(scope.locate(operand), SqlState.cannotCoerce, `cannot cast type ${typeName(operand.type)} to json`);
}

export function bindJsonScalar({ expr }: NodeOf<"JsonScalarExpr">, scope: Scope): Expr {
  return callByName("to_json", [orText(scope.bind(expr), scope)], scope);
}
