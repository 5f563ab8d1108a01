// Functions in FROM. Several of them, in ROWS FROM or a multi-argument unnest, step together.

import type { ColumnDef, Node, RangeFunction } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { functionByKey } from "../../functions/registry.ts";
import { constant, isNull, reference } from "../../plan/build.ts";
import { UNIT } from "../../plan/construct.ts";
import type { Expr, SetCall } from "../../plan/expr.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { type Field, INT4, INT8, type RecordType } from "../../types/type.ts";
import { itemsOf, listOf, locationOf, namesOf, nodeAs, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import { fieldsOf } from "../expr/indirection.ts";
import { type NamedExpr, renamed } from "../namespace.ts";
import { columnName } from "../query/column-name.ts";
import { outputOf, projected } from "../query/nodes.ts";
import type { Computed, Scope } from "../scope.ts";
import { canCoerce, coerce, orText } from "../typing/coerce.ts";
import { invokeByName } from "../typing/invocation.ts";
import { bindTypeName } from "../typing/type-name.ts";
import { itemOver, laterally, type Source, sourceOf } from "./item.ts";

interface Written {
  readonly node: Node;
  readonly definitions: readonly ColumnDef[];
}

interface BoundFunction {
  readonly name: string;
  /** One row's value: for a set, a reference to the column of `set`. */
  readonly value: Expr;
  readonly set?: Computed<SetCall>;
}

/** `unnest(a, b)` means `ROWS FROM (unnest(a), unnest(b))`. */
function splitUnnest(written: Written): Written[] {
  const call = nodeAs(written.node, "FuncCall");
  const isUnnest = namesOf(call?.funcname).join() === "unnest" && !call?.func_variadic;
  if (!isUnnest || call?.args === undefined || written.definitions.length > 0) return [written];
  return call.args.map((arg) => ({ ...written, node: { FuncCall: { ...call, args: [arg] } } }));
}

function writtenFunctions({ functions = [], coldeflist, ordinality }: RangeFunction): Written[] {
  const written = functions
    .map(itemsOf)
    .flatMap(([node, list]) => splitUnnest({ node, definitions: listOf(itemsOf(list), "ColumnDef") }));
  if (coldeflist === undefined) return written;
  const fail = (message: string, hint?: string): never => {
    throw errorAt(locationOf(coldeflist[0]), SqlState.syntaxError, message, { hint });
  };
  if (written.length > 1) {
    const hint = "Put a separate column definition list for each function inside ROWS FROM().";
    fail("ROWS FROM() with multiple functions cannot have a column definition list", hint);
  }
  if (written[0].definitions.length > 0) fail("multiple column definition lists are not allowed for the same function");
  if (ordinality) {
    const hint = "Put the column definition list inside ROWS FROM().";
    fail("WITH ORDINALITY cannot be used with a column definition list", hint);
  }
  return [{ ...written[0], definitions: listOf(coldeflist, "ColumnDef") }];
}

function definedType(definitions: readonly ColumnDef[], scope: Scope): RecordType {
  const fields = definitions.map(({ colname: name = "", typeName }, i): Field => {
    if (definitions.findIndex((other) => other.colname === name) < i) {
      throw errorAt(undefined, SqlState.duplicateColumn, `column name "${name}" specified more than once`);
    }
    return { name, type: bindTypeName(required(typeName), scope.statement.relations) };
  });
  return { name: "record", fields };
}

/** A function that returns records of no fixed shape learns the shape from its result type. */
function withDefinitions(bound: BoundFunction, { node, definitions }: Written, scope: Scope): BoundFunction {
  const { name, value, set } = bound;
  const isShapeless = value.type.name === "record" && value.type.fields.length === 0;
  if (definitions.length === 0) {
    if (!isShapeless) return bound;
    const message = 'a column definition list is required for functions returning "record"';
    throw errorAt(locationOf(node), SqlState.syntaxError, message);
  }
  const [{ location }] = definitions;
  if (value.type.name !== "record") {
    const message = 'a column definition list is only allowed for functions returning "record"';
    throw errorAt(location, SqlState.syntaxError, message);
  }
  if (set && functionByKey(set.call.function, "set").outputs) {
    throw errorAt(
      location,
      SqlState.syntaxError,
      "a column definition list is redundant for a function with OUT parameters",
    );
  }
  const type = definedType(definitions, scope);
  if (isShapeless) {
    const shaped = set && { column: { ...set.column, type }, call: { ...set.call, type } };
    return { name, value: { ...value, type }, set: shaped };
  }
  if (canCoerce(value.type, type, "implicit")) return { name, value: coerce(value, type, scope, true), set };
  throw errorAt(
    undefined,
    SqlState.datatypeMismatch,
    "function return row and query-specified return row do not match",
  );
}

function bindFunction(written: Written, scope: Scope): BoundFunction {
  const [value, uses] = scope.tracking(() => orText(scope.bind(written.node), scope));
  const [set] = scope.setCalls.splice(0);
  const sets = uses.filter((use) => use.kind === "set");
  if (set && (sets.length > 1 || value.kind !== "column")) {
    const message = "set-returning functions must appear at top level of FROM";
    throw errorAt(sets[0].location, SqlState.featureNotSupported, message);
  }
  return withDefinitions({ name: columnName(written.node, scope), value, set }, written, scope);
}

/** Beside sets, a plain function is a set of one row. */
function asSet(bound: BoundFunction, scope: Scope): BoundFunction {
  if (bound.set) return bound;
  const { name, value } = bound;
  const call = invokeByName("generate_series", [constant(1, INT4), constant(1, INT4)], scope);
  const column = scope.statement.columns.create(name, INT4);
  const args = [isNull(reference(column)), constant(null, value.type), value];
  return { name, value: { kind: "case", type: value.type, args }, set: { column, call } };
}

function columnsOfFunction({ name, value, set }: BoundFunction, alias: string | undefined): NamedExpr[] {
  const output = set && functionByKey(set.call.function, "set").outputs?.[0];
  return fieldsOf(value) ?? [{ name: output?.name ?? alias ?? name, expr: value }];
}

export function bindFunctions(range: RangeFunction, scope: Scope): Source {
  const { alias } = range;
  const written = writtenFunctions(range);
  const bound = laterally(scope, () =>
    scope.within("functions in FROM", () => written.map((each) => bindFunction(each, scope))),
  );
  const ordinality = range.ordinality ? scope.statement.columns.create("ordinality", INT8) : null;
  const steps = ordinality !== null || bound.some(({ set }) => set);
  const functions = steps ? bound.map((each) => asSet(each, scope)) : bound;
  const calls = functions.flatMap(({ set }) => set ?? []);
  const input: LogicalPlan = steps ? { kind: "expand", input: UNIT, calls, ordinality } : UNIT;

  const isAlone = functions.length === 1;
  const values = functions.flatMap((each) => columnsOfFunction(each, isAlone ? alias?.aliasname : undefined));
  if (ordinality) values.push({ name: ordinality.name, expr: reference(ordinality) });
  const outputs = renamed(values, alias).map(({ name, expr }) => outputOf(expr, name, scope));
  const { plan, columns } = projected(input, outputs);
  const isScalar = isAlone && !ordinality && functions[0].value.type.name !== "record";
  const traits = { name: alias?.aliasname ?? functions[0].name, aliased: true, isScalar };
  return sourceOf(itemOver(columns, traits, scope), () => plan);
}
