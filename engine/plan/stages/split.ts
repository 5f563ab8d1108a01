// Rewrites aggregate calls as expressions over parts, which are simpler aggregates that can run in two phases.
import type { Splitter } from "../../functions/aggregate.ts";
import type { SqlFunction } from "../../functions/entry.ts";
import { functionByKey, overloadsOf } from "../../functions/registry.ts";
import { type DeclaredType, keyOf } from "../../functions/signature.ts";
import { arrayOf, type ScalarTypeName, type SqlType } from "../../types/type.ts";
import { type ColumnFactory, reference } from "../build.ts";
import type { AggregateCall, Column, Expr } from "../expr.ts";
import { exprKey } from "../expr-key.ts";
import { isVolatile } from "../walk.ts";

export interface Part {
  /** Holds the part's outcome. */
  readonly column: Column;
  readonly call: AggregateCall;
  /** The aggregate that combines the part's results from several threads. */
  readonly merge: string;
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

export function canSplit(call: AggregateCall): boolean {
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

  /** The call, which `canSplit`, in terms of the parts' columns. */
  split(call: AggregateCall): Expr {
    const splitter: Splitter = {
      part: (name, args, merge) => reference(this.add(name, plainCall(name, args, call.filter), merge).column),
      call: (name, ...args) => ({ kind: "call", args, ...resolve(name, "scalar", args) }),
    };
    return functionByKey(call.function, "aggregate").split?.(call, splitter) as Expr;
  }

  private add(name: string, call: AggregateCall, merge: string): Part {
    const operands = [...call.args, ...(call.filter ? [call.filter] : [])];
    const key = operands.some(isVolatile) ? String(this.byKey.size) : `${call.function} ${operands.map(exprKey)}`;
    const part = this.byKey.get(key) ?? { column: this.columns.create(name, call.type), call, merge };
    this.byKey.set(key, part);
    return part;
  }
}
