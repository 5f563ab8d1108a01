// Constructors for expressions.
import { BOOL, type SqlType } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import type { Column, ColumnExpr, CompareExpr, ConstantExpr, Expr } from "./expr.ts";

/** Hands out a statement's column ids. */
export class ColumnFactory {
  private nextId: number;

  constructor(firstId = 0) {
    this.nextId = firstId;
  }

  /** Every id handed out is below this. */
  get limit(): number {
    return this.nextId;
  }

  /** For one of several plans that go on from the same one. */
  copy(): ColumnFactory {
    return new ColumnFactory(this.nextId);
  }

  create(name: string, type: SqlType): Column {
    return { id: this.nextId++, name, type };
  }
}

export function reference({ id, type }: Column): ColumnExpr {
  return { kind: "column", type, args: [], id };
}

export function constant(value: Value, type: SqlType): ConstantExpr {
  return { kind: "constant", type, args: [], value };
}

export const TRUE = constant(true, BOOL);
export const FALSE = constant(false, BOOL);

export function castTo(operand: Expr, type: SqlType, explicit = false): Expr {
  return { kind: "cast", type, args: [operand], explicit };
}

export function compare(op: CompareExpr["op"], left: Expr, right: Expr): CompareExpr {
  return { kind: "compare", type: BOOL, args: [left, right], op };
}

/** The comparison that says the same with its operands swapped. */
export const MIRRORED = {
  "=": "=",
  "<>": "<>",
  "<": ">",
  "<=": ">=",
  ">": "<",
  ">=": "<=",
  notDistinct: "notDistinct",
} as const;

function connect(kind: "and" | "or", operands: readonly Expr[], identity: ConstantExpr): Expr {
  const args = operands
    .flatMap((operand) => (operand.kind === kind ? operand.args : [operand]))
    .filter((operand) => operand.kind !== "constant" || operand.value !== identity.value);
  return args.length <= 1 ? (args[0] ?? identity) : { kind, type: BOOL, args };
}

export function and(operands: readonly Expr[]): Expr {
  return connect("and", operands, TRUE);
}

export function or(operands: readonly Expr[]): Expr {
  return connect("or", operands, FALSE);
}

export function not(operand: Expr): Expr {
  return { kind: "not", type: BOOL, args: [operand] };
}

export function isNull(operand: Expr): Expr {
  return { kind: "isNull", type: BOOL, args: [operand] };
}

export function coalesce(...args: Expr[]): Expr {
  return { kind: "coalesce", type: args[0].type, args };
}

/** The operands of an AND; none for TRUE. */
export function conjuncts(predicate: Expr): readonly Expr[] {
  if (predicate.kind === "constant" && predicate.value === true) return [];
  return predicate.kind === "and" ? predicate.args.flatMap(conjuncts) : [predicate];
}
