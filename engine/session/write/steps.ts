// Carries out the steps of a statement that writes.
import { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { flatValidity } from "../../columnar/reshape.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { holding } from "../../formats/memory.ts";
import { BULK_ROWS_MIN } from "../../limits.ts";
import type { ColumnFactory } from "../../plan/build.ts";
import { estimateRows } from "../../plan/estimate.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import type { BoundWrites } from "../../sql/index.ts";
import type { Step, WriteStep } from "../../sql/write/steps.ts";
import type { Execution, StatementContext } from "../command.ts";
import type { RunningQuery } from "../commands/query.ts";
import { ownTable } from "../tables/own.ts";
import { BulkWriter } from "./bulk.ts";
import { frameOf, Plans } from "./plans.ts";
import { Upsert, withoutOld } from "./upsert.ts";
import { TableWriter } from "./writer.ts";

export interface StepResult {
  /** How many rows it wrote, or for a query, found. */
  readonly rows: number;
  readonly frames: readonly Uint8Array[];
}

type Emit = (written: Batch, scratch: Arena) => Promise<void>;

async function insertRows(
  step: WriteStep,
  writer: TableWriter,
  upsert: Upsert | undefined,
  emit: Emit,
  batch: Batch,
  scratch: Arena,
): Promise<void> {
  const complete = writer.complete(batch, scratch, step.numbered);
  if (upsert !== undefined) {
    for await (const written of upsert.add(complete, scratch)) await emit(written, scratch);
    return;
  }
  await writer.insert(complete, scratch);
  await emit(withoutOld(complete, step.target, scratch), scratch);
}

/** Has the worker threads write a large result. Undefined if its rows have to pass through this thread. */
async function fileRows(
  step: WriteStep,
  plan: LogicalPlan,
  writer: TableWriter,
  plans: Plans,
): Promise<number | undefined> {
  if (step.conflict || step.returning || step.numbered?.length || estimateRows(plan) < BULK_ROWS_MIN) return undefined;
  const bulk = new BulkWriter(writer, plans.execution, plans.context);
  return bulk.takes(plan) ? bulk.add(await bulk.write(plan)) : undefined;
}

/** A row that a join finds twice is changed once. */
async function changeRows(step: WriteStep, writer: TableWriter, batch: Batch, scratch: Arena): Promise<Batch> {
  const present = writer.remove(batch, scratch);
  if (step.command === "DELETE" || present.rows === 0) return present;
  const complete = writer.complete(present, scratch);
  await writer.replace(complete, scratch);
  return complete;
}

async function mergeRows({ target }: WriteStep, writer: TableWriter, batch: Batch, scratch: Arena): Promise<Batch> {
  const having = (rows: Batch, position: number): Batch =>
    rows.where(flatValidity(rows.column(position), rows.rows, scratch), scratch);
  const matched = having(batch, target.inputs.length);
  if (matched.rows > 0 && writer.remove(matched, scratch).rows < matched.rows) {
    throw new SqlError(SqlState.cardinalityViolation, "MERGE command cannot affect row a second time", {
      hint: "Ensure that not more than one source row matches any one target row.",
    });
  }
  const complete = writer.complete(batch, scratch);
  const written = having(complete, target.inputs.length + 1);
  if (written.rows > 0) await writer.replace(written, scratch);
  return complete;
}

/** One run of a statement. All its plans read the tables as they were when it began. */
export class StatementRun {
  /** With `analyzed`, each step's query, to be explained. */
  readonly queries = new Map<Step, RunningQuery>();
  readonly plans: Plans;
  private readonly columns: ColumnFactory;
  private readonly analyzed: boolean;

  constructor(
    { relations, columns }: Pick<BoundWrites, "relations" | "columns">,
    execution: Execution,
    context: StatementContext,
    analyzed = false,
  ) {
    this.plans = new Plans(execution, context);
    this.columns = columns;
    this.analyzed = analyzed;
    for (const relation of relations) {
      const own = ownTable(relation, context);
      if (own && relation.kind === "table") this.plans.tables.set(relation, own.access.view(own.layout.id));
    }
  }

  /** Returns the result of `main`. The results count against the memory budget while they are gathered. */
  async performAll({ steps, main }: Pick<BoundWrites, "steps" | "main">): Promise<StepResult> {
    const arena = new Arena();
    try {
      const results: StepResult[] = [];
      for (const step of steps) {
        const result = await this.perform(step, arena);
        if (step !== main) this.plans.tables.set(step.output, holding(step.output, result.frames));
        results.push(result);
      }
      return results[steps.indexOf(main)];
    } finally {
      arena.release();
    }
  }

  private async perform(step: Step, arena: Arena): Promise<StepResult> {
    const { plans, columns, analyzed } = this;
    const result = { rows: 0, frames: [] as Uint8Array[] };
    const keep = (batch: Batch): void => {
      const frame = frameOf(batch, step.columns.length);
      arena.charge(frame.length);
      result.frames.push(frame);
    };
    const emit: Emit = async (batch, scratch) => {
      result.rows += batch.rows;
      if (batch.rows === 0) return;
      if (step.command === "SELECT") keep(batch);
      else if (step.returning) keep(await plans.apply(step.returning, batch, columns, scratch));
    };
    const source =
      step.plan.kind === "values" && !analyzed ? step.plan : await plans.start(step.plan, columns, analyzed);
    if ("frames" in source) this.queries.set(step, source);
    if (step.command === "SELECT") {
      await plans.consume(source, arena, emit);
      return result;
    }
    const writer = new TableWriter(step.target, plans);
    if (step.command === "INSERT") {
      const filed = "frames" in source && !analyzed ? await fileRows(step, source.plan, writer, plans) : undefined;
      if (filed !== undefined) return { ...result, rows: filed };
      const upsert = step.conflict && new Upsert(step.conflict, writer, plans, columns, arena);
      await plans.consume(source, arena, (batch, scratch) => insertRows(step, writer, upsert, emit, batch, scratch));
      return result;
    }
    const change = step.command === "MERGE" ? mergeRows : changeRows;
    await plans.consume(source, arena, async (batch, scratch) =>
      emit(await change(step, writer, batch, scratch), scratch),
    );
    await writer.settle();
    return result;
  }
}
