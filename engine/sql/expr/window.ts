import type { WindowDef } from "libpg-query";
import { SqlState } from "../../errors.ts";
import type { Expr } from "../../plan/expr.ts";
import { listOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { checkGroupable, sortKey } from "../query/sort-key.ts";
import type { Scope, WindowSpecification } from "../scope.ts";
import { orText } from "../typing/coerce.ts";
import { invoke } from "../typing/invocation.ts";
import type { Candidate } from "../typing/overloads.ts";
import { checkNoSets, checkStar } from "./aggregate.ts";
import type { CallSite } from "./call-site.ts";
import { bindFrame, hasFrame } from "./frame.ts";
import { computed, place } from "./placement.ts";

function namedWindow(name: string, among: readonly WindowDef[], { location }: WindowDef): WindowDef {
  const found = among.find((each) => each.name === name);
  if (found === undefined) throw errorAt(location, SqlState.undefinedObject, `window "${name}" does not exist`);
  return found;
}

/** The definition with the clauses of the window that it builds on, which must be defined before it. */
function inherited(definition: WindowDef, scope: Scope): WindowDef {
  const { refname, location, partitionClause, orderClause } = definition;
  if (refname === undefined) return definition;
  const index = scope.namedWindows.indexOf(definition);
  const base = inherited(
    namedWindow(refname, scope.namedWindows.slice(0, index < 0 ? undefined : index), definition),
    scope,
  );
  const fail = (message: string, hint?: string): never => {
    throw errorAt(location, SqlState.windowingError, message, { hint });
  };
  if (partitionClause) fail(`cannot override PARTITION BY clause of window "${refname}"`);
  if (orderClause && base.orderClause) fail(`cannot override ORDER BY clause of window "${refname}"`);
  if (hasFrame(base)) {
    const isBare = index < 0 && !orderClause && !hasFrame(definition);
    const hint = isBare ? "Omit the parentheses in this OVER clause." : undefined;
    fail(`cannot copy window "${refname}" because it has a frame clause`, hint);
  }
  return { ...definition, partitionClause: base.partitionClause, orderClause: orderClause ?? base.orderClause };
}

function bindSpecification(written: WindowDef, scope: Scope): WindowSpecification {
  const definition = inherited(written, scope);
  return scope.within("window definitions", () => {
    const order = listOf(definition.orderClause, "SortBy").map((by) => sortKey(scope.bind(by.node), by, scope));
    const partition = scope
      .bindAll(definition.partitionClause)
      .map((expr) => checkGroupable(orText(expr, scope), scope));
    return { partition, order, frame: bindFrame(definition, order, scope) };
  });
}

/** Reports the faults of the WINDOW clause, whether or not a call uses its windows. */
export function checkNamedWindows(scope: Scope): void {
  for (const definition of scope.namedWindows) {
    const { name = "", location } = definition;
    if (namedWindow(name, scope.namedWindows, definition) !== definition) {
      throw errorAt(location, SqlState.windowingError, `window "${name}" is already defined`);
    }
    bindSpecification(definition, scope);
  }
}

function checkCall(site: CallSite, { function: overload }: Candidate): WindowDef {
  const { node, name, uses } = site;
  const fail = (code: SqlState, message: string): never => {
    throw errorAt(node.location, code, message);
  };
  const { wrongObjectType, featureNotSupported } = SqlState;
  if (node.over === undefined) return fail(wrongObjectType, `window function ${name} requires an OVER clause`);
  if (overload.kind === "aggregate" && overload.directArgs !== undefined) {
    fail(featureNotSupported, `OVER is not supported for ordered-set aggregate ${name}`);
  }
  if (node.agg_within_group) fail(wrongObjectType, `window function ${name} cannot have WITHIN GROUP`);
  if (node.agg_distinct) fail(featureNotSupported, "DISTINCT is not implemented for window functions");
  if (node.agg_order) fail(featureNotSupported, "aggregate ORDER BY is not implemented for window functions");
  if (overload.kind === "aggregate") checkStar(site);
  else if (node.agg_filter) fail(featureNotSupported, "FILTER is not implemented for non-aggregate window functions");
  checkNoSets(uses, "window");
  const nested = uses.find((use) => use.kind === "window");
  if (nested) throw errorAt(nested.location, SqlState.windowingError, "window function calls cannot be nested");
  return node.over;
}

export function bindWindowCall(site: CallSite, candidate: Candidate): Expr {
  const { node, name, args, filter, scope } = site;
  const over = checkCall(site, candidate);
  const invocation = invoke(candidate, args, scope);
  place("window", scope, node.location);
  const definition = over.name === undefined ? over : namedWindow(over.name, scope.namedWindows, over);
  const call = { ...invocation, filter, ...bindSpecification(definition, scope) };
  return computed(scope.windows, call, name, call.type, scope);
}
