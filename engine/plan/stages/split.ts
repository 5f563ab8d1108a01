// Rewrites aggregate calls as expressions over parts, which are simpler aggregates that can run in two phases.
import type { Splitter } from "../../functions/aggregate.ts";
import type { SqlFunction } from "../../functions/entry.ts";
import { functionByKey, overloadsOf } from "../../functions/registry.ts";
import { type DeclaredType, keyOf } from "../../functions/signature.ts";
import { arrayOf, type ScalarTypeName, type SqlType } from "../../types/type.ts";
import { and, type ColumnFactory, constant, isNull, not, reference, TRUE } from "../build.ts";
import type { AggregateCall, Column, Expr } from "../expr.ts";
import { exprKey } from "../expr-key.ts";
import { functionName } from "../print-expr.ts";
import { isVolatile } from "../walk.ts";

export interface Part {
  /** Holds the part's outcome. */
  readonly column: Column;
  readonly call: AggregateCall;
  /** Combines the part's results from several threads. `partialOf` gives any part's result on one thread. */
  readonly merge: (partialOf: (part: Part) => Expr) => AggregateCall;
}

function accepts(declared: DeclaredType, type: SqlType): boolean {
  if (declared === "anyarray") return type.name === "array";
  if (declared === "any" || declared === "anyelement") return true;
  return declared === (type.name === "array" ? `${type.element.name}[]` : type.name);
}

/** The overload that takes exactly these arguments, and its result's type. */
function resolve(name: string, kind: SqlFunction["kind"], args: readonly Expr[]): { function: string; type: SqlType } {
  const found = overloadsOf(name).find(
    (each) =>
      each.kind === kind &&
      each.args.length === args.length &&
      each.args.every((declared, at) => accepts(declared, args[at].type)),
  );
  if (found === undefined) throw new Error(`no ${kind} ${name}(${args.map((arg) => arg.type.name)})`);
  const { returns } = found;
  const named = { name: returns.replace("[]", "") as ScalarTypeName };
  const polymorphic = returns.startsWith("any") || returns === "record";
  return { function: keyOf(found), type: polymorphic ? args[0].type : returns.endsWith("[]") ? arrayOf(named) : named };
}

export function plainCall(name: string, args: readonly Expr[], filter: Expr | null = null): AggregateCall {
  return { ...resolve(name, "aggregate", args), args, directArgs: [], distinct: false, filter, order: [] };
}

export function isRanked(call: AggregateCall): boolean {
  return functionByKey(call.function, "aggregate").ranked !== undefined;
}

export function canSplit(call: AggregateCall): boolean {
  if (isRanked(call))
    return !call.distinct && ![call.filter ?? TRUE, ...call.order.map(({ expr }) => expr)].some(isVolatile);
  const plain = !call.distinct && call.order.length === 0 && call.directArgs.length === 0;
  return plain && functionByKey(call.function, "aggregate").split !== undefined;
}

/** Collects the parts of an aggregation's calls, each once. */
export class Parts {
  private readonly byKey = new Map<string, Part>();
  private readonly columns: ColumnFactory;

  constructor(columns: ColumnFactory) {
    this.columns = columns;
  }

  get all(): Part[] {
    return [...this.byKey.values()];
  }

  /** The calls that merge `partials`, which hold the results of `all` on each thread. */
  merged(partials: readonly { readonly column: Column }[], filter: Expr = TRUE): Omit<Part, "merge">[] {
    const { all } = this;
    const partialOf = (part: Part): Expr => reference(partials[all.indexOf(part)].column);
    return all.map(({ column, merge }) => {
      const call = merge(partialOf);
      return { column, call: filter === TRUE ? call : { ...call, filter: and([filter, call.filter ?? TRUE]) } };
    });
  }

  /** The call, which `canSplit`, in terms of the parts' columns. */
  split(call: AggregateCall): Expr {
    if (isRanked(call)) return this.splitRanked(call);
    const splitter: Splitter = {
      part: (name, args, merge) => {
        const part: Part = this.add(plainCall(name, args, call.filter), (partialOf) =>
          plainCall(merge, [partialOf(part)]),
        );
        return reference(part.column);
      },
      call: (name, ...args) => ({ kind: "call", args, ...resolve(name, "scalar", args) }),
    };
    return functionByKey(call.function, "aggregate").split?.(call, splitter) as Expr;
  }

  /** Each thread reports the sort keys and the position of the row that it picked, and the picks are ranked by those. */
  private splitRanked(call: AggregateCall): Expr {
    const name = functionName(call.function);
    const pick = (picker: string, value: Expr): Part => {
      const part: Part = this.add({ ...plainCall(picker, [value], call.filter), order: call.order }, (partialOf) => ({
        ...plainCall(name, [partialOf(part)], not(isNull(partialOf(position)))),
        order: [
          ...call.order.map((key, at) => ({ ...key, expr: partialOf(keys[at]) })),
          { expr: partialOf(position), descending: false, nullsFirst: false },
        ],
      }));
      return part;
    };
    const keys = call.order.map(({ expr }) => pick(name, expr));
    const position = pick(`${name}_position`, constant(null, { name: "void" }));
    return reference(pick(name, call.args[0]).column);
  }

  private add(call: AggregateCall, merge: Part["merge"]): Part {
    const name = functionName(call.function);
    const operands = [...call.args, ...(call.filter ? [call.filter] : [])];
    const order = call.order.map(({ expr, descending, nullsFirst }) => [exprKey(expr), descending, nullsFirst]);
    const key = operands.some(isVolatile)
      ? String(this.byKey.size)
      : `${call.function} ${operands.map(exprKey)} ${order}`;
    const part = this.byKey.get(key) ?? { column: this.columns.create(name, call.type), call, merge };
    this.byKey.set(key, part);
    return part;
  }
}
