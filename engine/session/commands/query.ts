import type { SelectStmt } from "libpg-query";
import { settleSystemScans } from "../../catalog/system/narrow.ts";
import { constantResult } from "../../exec/constant-plan.ts";
import { type Query, startQuery } from "../../exec/query.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import type { BoundQuery } from "../../sql/index.ts";
import type { Value } from "../../types/value.ts";
import type { Command, Execution, StatementContext } from "../command.ts";
import { checkAllowed } from "../declare/access.ts";
import { runnerFor } from "../placement.ts";
import { bindOrReuse, optimizeAnew, type ReusedQuery } from "./kept-plans.ts";

export interface RunnableQuery extends ReusedQuery {
  /** Of an EXECUTE, whose arguments take the place of the parameters from the client. */
  readonly parametersFor?: (execution: Execution) => readonly Value[];
}

function planQuery(query: RunnableQuery, execution: Execution, context: StatementContext): Promise<LogicalPlan> {
  const { optimize = optimizeAnew(query), reads, parametersFor } = query;
  const parameters = parametersFor?.(execution) ?? execution.parameters;
  context.transactions.current.queried = true;
  checkAllowed("SELECT", reads, context);
  return settleSystemScans(optimize(parameters, execution.environment), context.catalog, execution.signal);
}

function startPlan(
  plan: LogicalPlan,
  execution: Execution,
  context: StatementContext,
  analyzed = false,
): Promise<Query> {
  const { environment, signal } = execution;
  return startQuery(plan, { environment, runner: runnerFor(plan, environment, context), signal, analyzed });
}

export async function runQuery(
  query: RunnableQuery,
  execution: Execution,
  context: StatementContext,
  analyzed = false,
): Promise<Query & { readonly plan: LogicalPlan }> {
  const plan = await planQuery(query, execution, context);
  return { plan, ...(await startPlan(plan, execution, context, analyzed)) };
}

async function* only(frame: Uint8Array): AsyncGenerator<Uint8Array> {
  yield frame;
}

export function queryCommand(query: BoundQuery, context: StatementContext): Command {
  return {
    fields: query.fields,
    parameterTypes: query.parameterTypes,
    admit: () => checkAllowed("SELECT", query.reads, context),
    async run(execution) {
      const plan = await planQuery(query, execution, context);
      const constant = constantResult(plan);
      const frames = constant ? only(constant) : (await startPlan(plan, execution, context)).frames;
      return { frames, tag: (rows) => `SELECT ${rows}` };
    },
  };
}

export async function select(statement: SelectStmt, context: StatementContext): Promise<Command> {
  return queryCommand(await bindOrReuse(statement, context), context);
}
