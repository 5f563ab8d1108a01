// Reaching into a value: `(row).field`, `(row).*`, `array[1]`, `array[1:2]` and `jsonb['key']`.
import type { A_Indices, A_Indirection, Node } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { ARRAY_DIMENSIONS_MAX } from "../../limits.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import { arrayOf, INT4, TEXT } from "../../types/type.ts";
import { endsInStar, type Location, locationOf, namesOf, nodeAs } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { NamedExpr } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { canCoerce, coerce, isUnknown } from "../typing/coerce.ts";
import { callByName } from "../typing/invocation.ts";
import { expandStar } from "./column-ref.ts";

/** Undefined if it is not a record. */
export function fieldsOf(record: Expr): NamedExpr[] | undefined {
  if (record.type.name !== "record") return undefined;
  return record.type.fields.map(({ name, type }, index) => ({
    name,
    expr: record.kind === "row" ? record.args[index] : { kind: "field", type, args: [record], index },
  }));
}

function selectField(record: Expr, name: string, location: Location): Expr {
  const fields = fieldsOf(record);
  const field = fields?.find((each) => each.name === name);
  if (field !== undefined) return field.expr;
  if (fields)
    throw errorAt(location, SqlState.undefinedColumn, `could not identify column "${name}" in record data type`);
  const message = `column notation .${name} applied to type ${typeName(record.type)}, which is not a composite type`;
  throw errorAt(location, SqlState.wrongObjectType, message);
}

function bindPosition(node: Node | undefined, scope: Scope): Expr {
  const position = scope.bind(node);
  if (canCoerce(position.type, INT4, "assignment")) return coerce(position, INT4, scope);
  throw errorAt(locationOf(node), SqlState.datatypeMismatch, "array subscript must have type integer");
}

/** A slice is cut to the array's bounds, so the extremes stand for a bound that is left out. */
const LOWEST = constant(-(2 ** 31), INT4);
const HIGHEST = constant(2 ** 31 - 1, INT4);
const FIRST = constant(1, INT4);

function positionList(args: readonly Expr[]): Expr {
  return { kind: "array", type: arrayOf(INT4), args };
}

function subscriptArray(array: Expr, subscripts: readonly A_Indices[], scope: Scope): Expr {
  if (subscripts.length > ARRAY_DIMENSIONS_MAX) {
    const message = `number of array dimensions (${subscripts.length}) exceeds the maximum allowed (${ARRAY_DIMENSIONS_MAX})`;
    throw new SqlError(SqlState.programLimitExceeded, message);
  }
  if (!subscripts.some((each) => each.is_slice)) {
    const positions = subscripts.map(({ uidx }) => bindPosition(uidx, scope));
    const at = positions.length === 1 ? positions[0] : positionList(positions);
    const element = callByName("array_subscript", [array, at], scope);
    return array.type.name === "array" ? { ...element, type: array.type.element } : element;
  }
  const lowers = subscripts.map(({ is_slice, lidx }) => (lidx ? bindPosition(lidx, scope) : is_slice ? LOWEST : FIRST));
  const uppers = subscripts.map(({ uidx }) => (uidx ? bindPosition(uidx, scope) : HIGHEST));
  const slice = callByName("array_slice", [array, positionList(lowers), positionList(uppers)], scope);
  return { ...slice, type: arrayOf(array.type) };
}

function subscriptName(name: Expr, subscripts: readonly A_Indices[], scope: Scope): Expr {
  if (subscripts.some((each) => each.is_slice)) {
    throw new SqlError(SqlState.featureNotSupported, "slices of fixed-length arrays not implemented");
  }
  const positions = subscripts.map(({ uidx }) => bindPosition(uidx, scope));
  return callByName("name_subscript", [name, positionList(positions)], scope);
}

function bindJsonKey({ is_slice, lidx, uidx }: A_Indices, scope: Scope): Expr {
  if (is_slice) {
    throw errorAt(locationOf(uidx ?? lidx), SqlState.datatypeMismatch, "jsonb subscript does not support slices");
  }
  const key = scope.bind(uidx);
  if (isUnknown(key) || [INT4, TEXT].some((type) => canCoerce(key.type, type, "implicit"))) {
    return coerce(key, TEXT, scope);
  }
  throw errorAt(locationOf(uidx), SqlState.datatypeMismatch, `subscript type ${typeName(key.type)} is not supported`, {
    hint: "jsonb subscript must be coercible to either integer or text.",
  });
}

function subscript(container: Expr, subscripts: readonly A_Indices[], scope: Scope, location: Location): Expr {
  if (subscripts.length === 0) return container;
  if (container.type.name === "array") return subscriptArray(container, subscripts, scope);
  if (container.type.name === "name") return subscriptName(container, subscripts, scope);
  if (container.type.name === "jsonb") {
    return callByName("jsonb_extract_path", [container, ...subscripts.map((each) => bindJsonKey(each, scope))], scope);
  }
  const message = `cannot subscript type ${typeName(container.type)} because it does not support subscripting`;
  throw errorAt(location, SqlState.datatypeMismatch, message);
}

export function bindIndirection({ arg, indirection = [] }: A_Indirection, scope: Scope): Expr {
  const location = locationOf(arg);
  let value = scope.bind(arg);
  let subscripts: A_Indices[] = [];
  for (const step of indirection) {
    if ("A_Indices" in step) {
      subscripts.push(step.A_Indices);
    } else if ("A_Star" in step) {
      throw errorAt(location, SqlState.featureNotSupported, 'row expansion via "*" is not supported here');
    } else {
      value = selectField(subscript(value, subscripts, scope, location), namesOf([step])[0], location);
      subscripts = [];
    }
  }
  return subscript(value, subscripts, scope, location);
}

/** What an item of a list stands for, if it ends in a star. */
export function expandIfStar(node: Node | undefined, scope: Scope): NamedExpr[] | undefined {
  const column = nodeAs(node, "ColumnRef");
  if (column && endsInStar(column.fields)) return expandStar(column, scope);
  const { arg, indirection } = nodeAs(node, "A_Indirection") ?? {};
  if (!endsInStar(indirection)) return undefined;
  const record = bindIndirection({ arg, indirection: indirection?.slice(0, -1) }, scope);
  const fields = fieldsOf(record);
  if (fields) return fields;
  throw new SqlError(SqlState.wrongObjectType, `type ${typeName(record.type)} is not composite`);
}
