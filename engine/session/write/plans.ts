// Runs the plans of a statement that writes. Those of a few rows, and those that only compute over a batch, skip the
// optimizer and the tasks, which would cost many times what the write does.
import type { Arena } from "../../../wasm/index.ts";
import type { Table } from "../../catalog/relation.ts";
import { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { decodeFrame, encodeFrame } from "../../columnar/qmcb/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { vectorOf } from "../../columnar/values.ts";
import type { Environment } from "../../environment.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { Compiler } from "../../exec/expr/compiler.ts";
import { holding } from "../../formats/memory.ts";
import { BATCH_ROWS, TURN_MS } from "../../limits.ts";
import { memoize } from "../../memoize.ts";
import { type ColumnFactory, constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan, type Values } from "../../plan/logical.ts";
import { expressionsOf, hasSubquery, mapArgs, transformDeep } from "../../plan/walk.ts";
import type { BatchPlan } from "../../sql/write/steps.ts";
import { definitionOf } from "../../types/registry.ts";
import type { Value } from "../../types/value.ts";
import type { Execution, StatementContext } from "../command.ts";
import { type RunningQuery, runQuery } from "../commands/query.ts";
import { localEnvironment } from "../placement.ts";

export function frameOf(batch: Batch, width: number): Uint8Array {
  return encodeFrame(new Array<string>(width).fill(""), batch);
}

/** Frames that arrive faster than they are stored would keep timers, cancels and other sessions waiting. */
export async function* inTurns<T>(items: AsyncIterable<T>): AsyncGenerator<T> {
  let turnStart = performance.now();
  for await (const item of items) {
    yield item;
    if (performance.now() - turnStart < TURN_MS) continue;
    await new Promise((resume) => setTimeout(resume));
    turnStart = performance.now();
  }
}

const onlyComputes = memoize((plan: LogicalPlan): boolean => {
  if (plan.kind === "scan") return true;
  if (plan.kind !== "project" && plan.kind !== "filter") return false;
  return !expressionsOf(plan).some(hasSubquery) && onlyComputes(plan.input);
});

export class Plans {
  /** For expressions that are evaluated here, on the session's thread. */
  readonly environment: Environment;
  readonly context: StatementContext;
  /** What stands in place of each slot, and of each table as it was when the statement was bound. */
  readonly tables = new Map<Table, Table>();
  readonly execution: Execution;

  constructor(execution: Execution, context: StatementContext) {
    context.transactions.current.queried = true;
    this.execution = execution;
    this.context = context;
    this.environment = localEnvironment(execution.environment, context);
  }

  start(bound: LogicalPlan, columns: ColumnFactory, analyzed = false): Promise<RunningQuery> {
    const plan = transformDeep(bound, (node) =>
      node.kind === "scan" && this.tables.has(node.table)
        ? { ...node, table: this.tables.get(node.table) as Table }
        : node,
    );
    const query = { plan, columns, fields: [], parameterTypes: [], relations: [], reads: new Map() };
    return runQuery(query, this.execution, this.context, analyzed);
  }

  /** Hands each batch to `take`, with an arena that lasts as long. */
  async consume(
    source: Values | RunningQuery,
    arena: Arena,
    take: (batch: Batch, scratch: Arena) => Promise<void>,
  ): Promise<void> {
    const scratch = arena.child();
    if ("frames" in source) {
      for await (const frame of inTurns(source.frames)) {
        await take(decodeFrame(frame, scratch).batch, scratch);
        scratch.reset();
      }
      return;
    }
    for (let start = 0; start < source.rows.length; start += BATCH_ROWS) {
      this.execution.signal.throwIfAborted();
      await take(this.listed(source, start, scratch), scratch);
      scratch.reset();
    }
  }

  /** All of the plan's rows as one batch. */
  async collect(plan: LogicalPlan, columns: ColumnFactory, arena: Arena): Promise<Batch> {
    const lanes = columnsOf(plan).map(({ type }) => definitionOf(type).lane);
    const builder = new BatchBuilder(lanes, arena);
    await this.consume(await this.start(plan, columns), arena, async (batch, scratch) =>
      builder.append(batch, scratch),
    );
    return builder.batch;
  }

  apply({ slot, plan }: BatchPlan, batch: Batch, columns: ColumnFactory, arena: Arena): Batch | Promise<Batch> {
    if (onlyComputes(plan)) return this.computed(plan, batch, arena);
    this.tables.set(slot, holding(slot, [frameOf(batch, slot.columns.length)]));
    return this.collect(plan, columns, arena);
  }

  private computed(plan: LogicalPlan, rows: Batch, arena: Arena): Batch {
    if (plan.kind !== "project" && plan.kind !== "filter") return rows;
    const input = this.computed(plan.input, rows, arena);
    if (input.rows === 0) return input;
    const compiler = new Compiler(columnsOf(plan.input), this.environment, arena);
    const vectors = expressionsOf(plan).map((expr) => compiler.compile(this.withParameters(expr))(input, arena));
    if (plan.kind === "project") return Batch.of(input.rows, vectors);
    const { data, validity } = flatten(vectors[0], input.rows, arena);
    return input.where(intersectMasks(data, validity, input.rows, arena), arena);
  }

  /** A row at a time, as the order shows in the values of sequences. */
  private listed({ columns, rows }: Values, start: number, arena: Arena): Batch {
    const some = rows.slice(start, start + BATCH_ROWS);
    const values = columns.map((): Value[] => []);
    for (const row of some) {
      for (let at = 0; at < row.length; at++)
        values[at].push(evaluateConstant(this.withParameters(row[at]), this.environment));
    }
    const vectors = columns.map(({ type }, at) => vectorOf(values[at], type, arena));
    return Batch.of(some.length, vectors);
  }

  private readonly withParameters = (expr: Expr): Expr => {
    if (expr.kind === "parameter") return constant(this.execution.parameters[expr.index], expr.type);
    return expr.args.length === 0 ? expr : mapArgs(expr, this.withParameters);
  };
}
