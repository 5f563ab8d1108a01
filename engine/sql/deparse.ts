// A column's default or a check constraint as Postgres shows it, from its bound expression.
import type { Environment } from "../environment.ts";
import type { CastExpr, ConstantExpr, Expr, InExpr } from "../plan/expr.ts";
import { functionName } from "../plan/print-expr.ts";
import { enumName } from "../types/enum.ts";
import { formatValue, spellType } from "../types/registry.ts";
import { quoteIdentifier } from "../types/string/identifier.ts";
import { enumerationOf, type SqlType } from "../types/type.ts";
import { nodeAs } from "./ast.ts";
import { keywordOf } from "./expr/call.ts";
import type { BoundExpression } from "./index.ts";

/** How tightly each kind of operator binds. In the pretty form, only what binds less than its place is bracketed. */
const Rank = { or: 1, and: 2, not: 3, test: 4, other: 5, sum: 6, product: 7, atom: 8 };

function rankOf(expr: Expr): number {
  if (expr.kind === "and" || expr.kind === "or") return Rank[expr.kind];
  if (expr.kind === "not") return expr.args[0].kind === "isNull" ? Rank.test : Rank.not;
  if (["compare", "in", "quantified", "isNull"].includes(expr.kind)) return Rank.test;
  if (expr.kind !== "call" || /^\w/.test(expr.function)) return Rank.atom;
  return /^[-+]\(/.test(expr.function) ? Rank.sum : /^[*/%]\(/.test(expr.function) ? Rank.product : Rank.other;
}

const INTEGERS = ["int2", "int4", "int8"];

/** Such as CURRENT_DATE, which is bound as a cast of a call. A cast around the keyword has its syntax too. */
function keywordFor(expr: Expr, { sources }: BoundExpression): string | undefined {
  const node = nodeAs(sources.get(expr), "SQLValueFunction");
  if (node === undefined || sources.has(expr.args[0])) return undefined;
  return keywordOf(node).toUpperCase() + (node.op?.endsWith("_N") ? `(${node.typmod ?? 0})` : "");
}

function castName(type: SqlType): string {
  const enumeration = enumerationOf(type);
  return enumeration ? enumName(enumeration, true) + (type.name === "array" ? "[]" : "") : spellType(type);
}

class Deparser {
  private readonly bound: BoundExpression;
  private readonly environment: Environment;
  private readonly pretty: boolean;

  constructor(bound: BoundExpression, environment: Environment, pretty: boolean) {
    this.bound = bound;
    this.environment = environment;
    this.pretty = pretty;
  }

  print(expr: Expr, place = 0): string {
    const keyword = keywordFor(expr, this.bound);
    if (keyword !== undefined) return keyword;
    const rank = rankOf(expr);
    return (this.pretty ? rank < place : rank < Rank.atom) ? `(${this.bare(expr)})` : this.bare(expr);
  }

  private bare(expr: Expr): string {
    const rank = rankOf(expr);
    const [first, second] = expr.args;
    const list = (): string => expr.args.map((arg) => this.print(arg)).join(", ");
    const infix = (symbol: string): string => `${this.print(first, rank)} ${symbol} ${this.print(second, rank + 1)}`;
    switch (expr.kind) {
      case "column":
        return quoteIdentifier(this.bound.inputs.find(({ id }) => id === expr.id)?.name ?? "");
      case "constant":
        return this.constant(expr);
      case "cast":
        return this.cast(expr);
      case "call":
        if (second && functionName(expr.function) === "timezone")
          return `(${this.print(second, Rank.atom)} AT TIME ZONE ${this.print(first, Rank.atom)})`;
        if (rank === Rank.atom) return `${functionName(expr.function)}(${list()})`;
        return second
          ? infix(functionName(expr.function))
          : `${functionName(expr.function)} ${this.print(first, Rank.atom)}`;
      case "compare":
        return infix(expr.op === "notDistinct" ? "IS NOT DISTINCT FROM" : expr.op);
      case "in":
        return this.membership(expr);
      case "quantified":
        return `${this.print(first, rank + 1)} ${functionName(expr.function)} ${expr.quantifier.toUpperCase()} (${this.print(second)})`;
      case "and":
      case "or":
        return expr.args.map((arg) => this.print(arg, rank)).join(` ${expr.kind.toUpperCase()} `);
      case "not":
        return rank === Rank.test
          ? `${this.print(first.args[0], Rank.atom)} IS NOT NULL`
          : `NOT ${this.print(first, rank)}`;
      case "isNull":
        return `${this.print(first, Rank.atom)} IS NULL`;
      case "case": {
        const keyword = (at: number): string => (at % 2 === 1 ? "THEN" : at === expr.args.length - 1 ? "ELSE" : "WHEN");
        return `CASE ${expr.args.map((arg, at) => `${keyword(at)} ${this.print(arg)}`).join(" ")} END`;
      }
      case "array":
        return `ARRAY[${list()}]`;
      case "field":
        return `(${this.print(first)}).f${expr.index + 1}`;
      default:
        return `${expr.kind.toUpperCase()}(${list()})`;
    }
  }

  /** Without its type only where the parser would give it that one. */
  private constant({ value, type }: Pick<ConstantExpr, "value" | "type">): string {
    if (value === null) return `NULL::${castName(type)}`;
    if (typeof value === "boolean") return String(value);
    const text = formatValue(value, type, this.environment);
    const isPlain = type.name === "int4" ? /^\d+$/.test(text) : type.name === "numeric" && /^\d+\.\d+$/.test(text);
    return isPlain
      ? text
      : `'${text.replaceAll("'", "''")}'::${castName(type).replace(/^character(?=\[|$)/, "bpchar")}`;
  }

  /** Postgres has operators for each pair of integer types, where the binder widens one side. */
  private cast({ args: [operand], type, explicit }: CastExpr): string {
    if (!explicit && [operand.type, type].every(({ name }) => INTEGERS.includes(name)))
      return this.print(operand, Rank.atom);
    const text = this.print(operand, Rank.atom);
    return `${this.pretty ? text : `(${text})`}::${castName(type)}`;
  }

  private membership({ args: [operand], values }: InExpr): string {
    const type = "modifier" in operand.type ? { name: operand.type.name } : operand.type;
    const elements = values.map((value) => this.constant({ value, type }));
    return `${this.print(operand, Rank.test + 1)} = ANY (ARRAY[${elements.join(", ")}])`;
  }
}

export function deparse(bound: BoundExpression, environment: Environment, pretty = false): string {
  const { expr } = bound;
  // The conversion to the column's type goes without saying.
  const isAdded = expr.kind === "cast" && !expr.explicit && keywordFor(expr, bound) === undefined;
  if (isAdded) return deparse({ ...bound, expr: expr.args[0] }, environment, pretty);
  return new Deparser(bound, environment, pretty).print(expr);
}
