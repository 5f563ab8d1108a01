import { type Arena, kernels, Lane, laneWidth } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { invertMask } from "../../columnar/mask.ts";
import { flatten } from "../../columnar/reshape.ts";
import { constantOf, vectorOf } from "../../columnar/values.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import type { Environment } from "../../environment.ts";
import type { CallContext } from "../../functions/signature.ts";
import { conjuncts, constant } from "../../plan/build.ts";
import type { Column, ColumnId, CompareExpr, Expr } from "../../plan/expr.ts";
import { exprKey } from "../../plan/expr-key.ts";
import { canFail } from "../../plan/walk.ts";
import { definitionOf } from "../../types/registry.ts";
import { INT4, type SqlType } from "../../types/type.ts";
import { callOperation } from "./call.ts";
import { type CallableExpr, callableOf } from "./callable.ts";
import { compareVectors, notDistinct, nullRows } from "./compare.ts";
import { overDictionary } from "./dictionary.ts";
import type { Evaluator, Operand, Operation } from "./evaluator.ts";
import { inListOperation } from "./in-list.ts";
import { caseWhen, connective, firstNotNull } from "./logic.ts";
import { tabulated, tabulatedColumn } from "./tabulate.ts";
import { unpackedCall } from "./unpack.ts";

function isCheap(expr: Expr): boolean {
  if (expr.kind === "column" || expr.kind === "constant") return true;
  return ["compare", "isNull", "not", "and", "or"].includes(expr.kind) && expr.args.every(isCheap);
}

/** Runs once for a batch, however many expressions use it. */
function remembered(evaluate: Evaluator): Evaluator {
  let last: { batch: Batch; vector: Vector } | undefined;
  return (batch, scratch) => {
    if (last?.batch !== batch) last = { batch, vector: evaluate(batch, scratch) };
    return last.vector;
  };
}

type TaskAccess = Pick<CallContext, "delay" | "position">;

/** Compiles the expressions of one operator, over batches of `columns`. What they keep lives in `arena`. */
export class Compiler {
  private readonly positions: ReadonlyMap<ColumnId, number>;
  private readonly environment: Environment;
  private readonly arena: Arena;
  /** Calls that have been compiled, by their structure, and a number for each evaluator to describe it by. */
  private readonly shared = new Map<string, Evaluator>();
  private readonly numbers = new Map<Evaluator, number>();
  private readonly task: TaskAccess;
  /** Inside an expression that is tabulated as a whole. */
  private tabulating = false;

  constructor(columns: readonly Column[], environment: Environment, arena: Arena, task: TaskAccess = {}) {
    this.task = task;
    this.positions = new Map(columns.map((column, index) => [column.id, index]));
    this.environment = environment;
    this.arena = arena;
  }

  contextFor(args: readonly Expr[], resultType: SqlType): CallContext {
    const { environment, arena, task } = this;
    return { argumentTypes: args.map((arg) => arg.type), resultType, environment, arena, ...task };
  }

  /** The operands of a WHERE clause. */
  conditions(predicate: Expr): Operand[] {
    return conjuncts(predicate).map((conjunct) => this.operand(conjunct));
  }

  compile(expr: Expr): Evaluator {
    const column = this.tabulating ? undefined : tabulatedColumn(expr);
    if (column === undefined) return this.direct(expr);
    return this.share(`table ${exprKey(expr)}`, () => {
      this.tabulating = true;
      const evaluate = this.direct(expr);
      this.tabulating = false;
      return remembered(tabulated(evaluate, this.positionOf(column.id), this.arena));
    });
  }

  private positionOf(id: ColumnId): number {
    const position = this.positions.get(id);
    if (position === undefined) throw new Error(`column #${id} is not in the operator's input`);
    return position;
  }

  private direct(expr: Expr): Evaluator {
    switch (expr.kind) {
      case "column": {
        const position = this.positionOf(expr.id);
        return this.share(`#${position}`, () => (batch) => batch.column(position));
      }
      case "constant": {
        const vector = constantOf(expr.value, expr.type, this.arena);
        const small = vector.validity === 0 && vector.lane <= Lane.i32 && vector.lane !== Lane.bit;
        return small ? this.share(`${expr.type.name} ${vector.min}/${vector.scale}`, () => () => vector) : () => vector;
      }
      case "compare":
        return this.comparison(expr);
      case "in":
        return this.apply(expr, inListOperation(expr.values, expr.args[0].type, this.arena), true);
      case "and":
      case "or":
        return connective(
          expr.kind,
          expr.args.map((arg) => this.operand(arg)),
        );
      case "not":
        return this.apply(expr, ([operand], rows, scratch) => {
          const { data, validity } = flatten(operand, rows, scratch);
          return flatVector(Lane.bit, invertMask(data, rows, scratch), validity);
        });
      case "isNull":
        return this.apply(expr, ([operand], rows, scratch) => flatVector(Lane.bit, nullRows(operand, rows, scratch)));
      case "case":
        return this.labelling(expr) ?? this.conditional(expr.args);
      case "coalesce":
        return firstNotNull(expr.args.map((arg) => this.compile(arg)));
      case "parameter":
      case "subquery":
        throw new Error(`a ${expr.kind} is left in the plan`);
      default:
        return this.call(expr);
    }
  }

  private operand(expr: Expr): Operand {
    return { evaluate: this.compile(expr), canFail: canFail(expr), cheap: isCheap(expr) };
  }

  private share(structure: string, make: () => Evaluator): Evaluator {
    let evaluate = this.shared.get(structure);
    if (evaluate === undefined) {
      evaluate = make();
      this.shared.set(structure, evaluate);
      this.numbers.set(evaluate, this.numbers.size);
    }
    return evaluate;
  }

  /** `strict` means NULL in, NULL out, and the same result for the same operands. */
  private apply(
    expr: Expr,
    operation: Operation,
    strict = false,
    operands = expr.args.map((arg) => this.compile(arg)),
  ): Evaluator {
    const varying = expr.args.flatMap((arg, index) => (arg.kind === "constant" ? [] : [index]));
    const mayBeCoded = varying.length === 1 && definitionOf(expr.args[varying[0]].type).lane === Lane.bytes;
    const run = strict && mayBeCoded ? overDictionary(operation, varying[0], this.arena) : operation;
    return (batch, scratch) =>
      run(
        operands.map((operand) => operand(batch, scratch)),
        batch.rows,
        scratch,
      );
  }

  private comparison(expr: CompareExpr): Evaluator {
    const { op } = expr;
    const { type } = expr.args[0];
    if (op === "notDistinct")
      return this.apply(expr, ([left, right], rows, scratch) => notDistinct(left, right, type, rows, scratch));
    return this.apply(
      expr,
      ([left, right], rows, scratch) => compareVectors(op, left, right, type, rows, scratch),
      true,
    );
  }

  private call(planned: CallableExpr): Evaluator {
    const unpacked = unpackedCall(planned, this.contextFor(planned.args, planned.type));
    const expr = unpacked ? { ...planned, args: unpacked.args } : planned;
    const context = this.contextFor(expr.args, expr.type);
    const callable = unpacked?.callable ?? callableOf(expr, context);
    const operands = expr.args.map((arg) => this.compile(arg));
    const repeatable = callable.volatility !== "volatile";
    const make = (): Evaluator =>
      this.apply(expr, callOperation(callable, context), callable.strict && repeatable, operands);
    const numbers = operands.map((operand) => this.numbers.get(operand));
    if (!repeatable || numbers.includes(undefined)) return make();
    return this.share(JSON.stringify({ ...expr, args: numbers }), () => remembered(make()));
  }

  private conditional(args: readonly Expr[]): Evaluator {
    const branches = Array.from({ length: args.length >> 1 }, (_, index) => ({
      condition: this.operand(args[index * 2]),
      result: this.compile(args[index * 2 + 1]),
    }));
    return caseWhen(branches, this.compile(args[args.length - 1]));
  }

  /** A CASE that picks among constant strings yields codes, so that what follows works on a dictionary. */
  private labelling({ args, type }: Expr): Evaluator | undefined {
    const isResult = (index: number): boolean => index % 2 === 1 || index === args.length - 1;
    const results = args.filter((_, index) => isResult(index));
    if (definitionOf(type).category !== "S" || !results.every((result) => result.kind === "constant")) return undefined;
    const values = vectorOf(
      results.map((result) => result.value ?? ""),
      type,
      this.arena,
    );
    const dictionary = { values, size: results.length };
    const codeOf = (index: number): Expr => constant(results[index >> 1].value === null ? null : index >> 1, INT4);
    const pick = this.conditional(args.map((arg, index) => (isResult(index) ? codeOf(index) : arg)));
    return (batch, scratch) => {
      const codes = flatten(pick(batch, scratch), batch.rows, scratch);
      if (codes.validity !== 0) kernels.frameClearNulls(laneWidth(codes.lane), codes.data, codes.validity, batch.rows);
      return { form: "dictionary", codes, dictionary };
    };
  }
}
