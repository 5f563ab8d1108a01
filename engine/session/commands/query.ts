import type { SelectStmt } from "libpg-query";
import { settleSystemScans } from "../../catalog/system/narrow.ts";
import { Shapes } from "../../catalog/system/shapes.ts";
import { constantResult } from "../../exec/constant-plan.ts";
import { type Query, startQuery } from "../../exec/query.ts";
import type { Frames } from "../../exec/task.ts";
import { callsSequences } from "../../functions/general/sequences.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { hasVolatile } from "../../plan/walk.ts";
import type { BoundQuery } from "../../sql/index.ts";
import type { Value } from "../../types/value.ts";
import type { Command, Execution, StatementContext } from "../command.ts";
import { checkAllowed } from "../declare/access.ts";
import { callsAny, runnerFor } from "../placement.ts";
import { openSequences } from "../sequences.ts";
import { bindOrReuse, optimizeAnew, type ReusedQuery } from "./kept-plans.ts";

export interface RunnableQuery extends ReusedQuery {
  /** Of an EXECUTE, whose arguments take the place of the parameters from the client. */
  readonly parametersFor?: (execution: Execution) => readonly Value[];
}

export interface RunningQuery extends Query {
  readonly plan: LogicalPlan;
}

export function sendNotices(relations: BoundQuery["relations"], { notify }: StatementContext): void {
  for (const relation of new Set(relations)) {
    if (relation.kind === "table") for (const fields of relation.notices ?? []) notify("NOTICE", fields);
  }
}

function beginReading({ reads, relations }: BoundQuery, context: StatementContext): void {
  context.transactions.current.queried = true;
  checkAllowed("SELECT", reads, context);
  sendNotices(relations, context);
}

function planQuery(query: RunnableQuery, execution: Execution, { catalog }: StatementContext): Promise<LogicalPlan> {
  const { optimize = optimizeAnew(query), parametersFor } = query;
  const parameters = parametersFor?.(execution) ?? execution.parameters;
  return settleSystemScans(optimize(parameters, execution.environment), new Shapes(catalog), execution.signal);
}

async function startPlan(
  plan: LogicalPlan,
  execution: Execution,
  context: StatementContext,
  analyzed = false,
): Promise<Query> {
  const { environment, signal } = execution;
  if (hasVolatile(plan) && callsAny(plan, callsSequences)) await openSequences(context);
  const runner = runnerFor(plan, environment, context);
  const query = await startQuery(plan, { environment, runner, signal, analyzed });
  return runner === context.runner ? query : { ...query, frames: onceLocked(query.frames, context, signal) };
}

/** A row that has asked for an advisory lock is held back until the session has it. */
async function* onceLocked(frames: Frames, { transactions }: StatementContext, signal: AbortSignal): Frames {
  for await (const frame of frames) {
    await transactions.locks.acquire(signal);
    yield frame;
  }
  await transactions.locks.acquire(signal);
}

export async function runQuery(
  query: RunnableQuery,
  execution: Execution,
  context: StatementContext,
  analyzed = false,
): Promise<RunningQuery> {
  beginReading(query, context);
  const plan = await planQuery(query, execution, context);
  return { plan, ...(await startPlan(plan, execution, context, analyzed)) };
}

export async function* streamed(frames: readonly Uint8Array[]): Frames {
  for (const frame of frames) yield frame;
}

async function framesOf(query: ReusedQuery, execution: Execution, context: StatementContext): Promise<Frames> {
  beginReading(query, context);
  const walked = query.walk && (await query.walk.frames(execution, context));
  if (walked) return streamed(walked);
  const plan = await planQuery(query, execution, context);
  const constant = constantResult(plan);
  return constant ? streamed([constant]) : (await startPlan(plan, execution, context)).frames;
}

export function queryCommand(query: BoundQuery, context: StatementContext): Command {
  return {
    fields: query.fields,
    parameterTypes: query.parameterTypes,
    admit: () => checkAllowed("SELECT", query.reads, context),
    async run(execution) {
      return { frames: await framesOf(query, execution, context), tag: (rows) => `SELECT ${rows}` };
    },
  };
}

export async function select(statement: SelectStmt, context: StatementContext): Promise<Command> {
  return queryCommand(await bindOrReuse(statement, context), context);
}
