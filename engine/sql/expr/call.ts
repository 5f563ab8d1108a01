// Everything written like a function call: it may turn out to be a cast, a field, an aggregate, a window or a set.
import type { FuncCall, SQLValueFunction } from "libpg-query";
import { type SqlError, SqlState } from "../../errors.ts";
import { ARGUMENTS_MAX } from "../../limits.ts";
import { castTo, constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { definitionOf, findType, typeName } from "../../types/registry.ts";
import { type ScalarType, TEXT } from "../../types/type.ts";
import { listOf, locationOf, namesOf, nodeAs, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { canCoerce, coerce, coerceCondition } from "../typing/coerce.ts";
import { callByName, invoke } from "../typing/invocation.ts";
import { type Candidate, type Resolution, resolveOverload } from "../typing/overloads.ts";
import { declaredAs } from "../typing/polymorphic.ts";
import { bindAggregate } from "./aggregate.ts";
import type { CallSite } from "./call-site.ts";
import { isAsciiCollated } from "./cast.ts";
import { bindHypothetical, isHypothetical } from "./hypothetical.ts";
import { fieldsOf } from "./indirection.ts";
import { computed, place } from "./placement.ts";
import { builtInName } from "./qualified-name.ts";
import { bindWindowCall } from "./window.ts";

function argumentNames({ args = [], location }: FuncCall): string[] {
  if (args.length > ARGUMENTS_MAX) {
    const message = `cannot pass more than ${ARGUMENTS_MAX} arguments to a function`;
    throw errorAt(location, SqlState.tooManyArguments, message);
  }
  const names: string[] = [];
  for (const arg of args) {
    const named = nodeAs(arg, "NamedArgExpr");
    if (named === undefined && names.length > 0) {
      throw errorAt(locationOf(arg), SqlState.syntaxError, "positional argument cannot follow named argument");
    }
    if (named?.name === undefined) continue;
    if (names.includes(named.name)) {
      throw errorAt(named.location, SqlState.syntaxError, `argument name "${named.name}" used more than once`);
    }
    names.push(named.name);
  }
  return names;
}

function bindSite(node: FuncCall, scope: Scope): CallSite {
  const { args: given = [], agg_order, agg_within_group, agg_filter, location } = node;
  const sorted = agg_within_group ? listOf(agg_order, "SortBy").map((key) => key.node) : [];
  const nodes = [...given.map((arg) => nodeAs(arg, "NamedArgExpr")?.arg ?? arg), ...sorted];
  const [{ args, filter }, uses] = scope.tracking(() => ({
    args: nodes.map((arg) => scope.bind(arg)),
    filter: agg_filter ? scope.within("FILTER", () => coerceCondition(scope.bind(agg_filter), "FILTER", scope)) : null,
  }));
  return { node, name: builtInName(namesOf(node.funcname), scope, location), args, filter, uses, scope };
}

/** The first of the clauses that only an aggregate or a window function can have. */
function decorationOf(node: FuncCall): string | undefined {
  if (node.agg_star) return `${namesOf(node.funcname).join(".")}(*)`;
  if (node.agg_distinct) return "DISTINCT";
  if (node.agg_within_group) return "WITHIN GROUP";
  if (node.agg_order) return "ORDER BY";
  return node.agg_filter ? "FILTER" : node.over && "OVER";
}

/** `float8(x)` is a cast, and `name(row)` a field, unless a function claims the call. */
function asCastOrField({ node, name, args, scope }: CallSite, resolution: Resolution): Expr | undefined {
  if (args.length !== 1 || decorationOf(node) || nodeAs(node.args?.[0], "NamedArgExpr")) return undefined;
  const [arg] = args;
  if (typeof resolution === "object" && resolution.declared[0] === declaredAs(arg.type)) return undefined;
  const type = findType(name);
  if (type && arg.type.name !== "record" && canCoerce(arg.type, type, "explicit"))
    return coerce(arg, type, scope, true);
  return resolution === "missing" ? fieldsOf(arg)?.find((field) => field.name === name)?.expr : undefined;
}

function unresolved({ node, args }: CallSite, names: readonly string[], resolution: Resolution): SqlError {
  const unnamed = args.length - names.length;
  const types = args.map(({ type }, i) => (i < unnamed ? "" : `${names[i - unnamed]} => `) + typeName(type));
  const spelled = `function ${namesOf(node.funcname).join(".")}(${types.join(", ")})`;
  if (resolution === "ambiguous") {
    return errorAt(node.location, SqlState.ambiguousFunction, `${spelled} is not unique`, {
      hint: "Could not choose a best candidate function. You might need to add explicit type casts.",
    });
  }
  const hint =
    (node.agg_order?.length ?? 0) > 1 && !node.agg_within_group
      ? "No aggregate function matches the given name and argument types. Perhaps you misplaced ORDER BY; ORDER BY must appear after all regular arguments of the aggregate."
      : "No function matches the given name and argument types. You might need to add explicit type casts.";
  return errorAt(node.location, SqlState.undefinedFunction, `${spelled} does not exist`, { hint });
}

function checkUndecorated({ node, name }: CallSite): void {
  const decoration = decorationOf(node);
  if (decoration === undefined) return;
  const expected = decoration === "OVER" ? "a window function nor an aggregate function" : "an aggregate function";
  throw errorAt(node.location, SqlState.wrongObjectType, `${decoration} specified, but ${name} is not ${expected}`);
}

const LOWER = constant("abcdefghijklmnopqrstuvwxyz", TEXT);
const UPPER = constant("ABCDEFGHIJKLMNOPQRSTUVWXYZ", TEXT);
const ASCII_CASINGS = new Map([
  ["lower", [UPPER, LOWER]],
  ["casefold", [UPPER, LOWER]],
  ["upper", [LOWER, UPPER]],
]);

function bindPlainCall(site: CallSite, candidate: Candidate): Expr {
  const { node, name, args, scope } = site;
  checkUndecorated(site);
  const call = invoke(candidate, args, scope);
  const casing = isAsciiCollated(node.args?.[0]) && ASCII_CASINGS.get(name);
  if (casing) return callByName("translate", [...call.args, ...casing], scope);
  if (candidate.function.kind !== "set") return { kind: "call", ...call };
  place("set", scope, node.location);
  return computed(scope.setCalls, call, name, call.type, scope);
}

export function bindCall(node: FuncCall, scope: Scope): Expr {
  const site = bindSite(node, scope);
  const names = argumentNames(node);
  if (isHypothetical(site)) return bindHypothetical(site);
  const types = site.args.map((arg) => arg.type);
  const caller = node.funcformat === "COERCE_SQL_SYNTAX" ? "binder" : "function";
  const resolution = resolveOverload({ name: site.name, types, names, spread: node.func_variadic, caller });
  const other = asCastOrField(site, resolution);
  if (other !== undefined) return other;
  if (typeof resolution !== "object") throw unresolved(site, names, resolution);
  const { kind } = resolution.function;
  if (kind === "scalar" || kind === "set") return bindPlainCall(site, resolution);
  return kind === "window" || node.over ? bindWindowCall(site, resolution) : bindAggregate(site, resolution);
}

/** What each keyword such as CURRENT_DATE casts the start of the transaction to. */
const CLOCK_TYPES: Readonly<Record<string, ScalarType["name"]>> = {
  current_date: "date",
  current_time: "timetz",
  current_timestamp: "timestamptz",
  localtime: "time",
  localtimestamp: "timestamp",
};

export function keywordOf({ op }: SQLValueFunction): string {
  return required(op)
    .replace(/^SVFOP_|_N$/g, "")
    .toLowerCase();
}

export function bindValueFunction(node: SQLValueFunction, scope: Scope): Expr {
  const keyword = keywordOf(node);
  const name = CLOCK_TYPES[keyword];
  if (name === undefined) {
    const alias = keyword === "current_catalog" ? "current_database" : "current_user";
    return callByName(keyword === "current_schema" || keyword === "session_user" ? keyword : alias, [], scope);
  }
  const modifier = node.op?.endsWith("_N") ? definitionOf({ name }).modifier?.read([node.typmod ?? 0]) : undefined;
  return castTo(callByName("now", [], scope), modifier === undefined ? { name } : { name, modifier });
}
