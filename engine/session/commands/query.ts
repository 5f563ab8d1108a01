import type { SelectStmt } from "libpg-query";
import { inColumnOrder } from "../../catalog/system/column-order.ts";
import { settleSystemScans } from "../../catalog/system/narrow.ts";
import { type Query, startQuery } from "../../exec/query.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { optimize, specialize } from "../../plan/optimize.ts";
import type { BoundQuery } from "../../sql/index.ts";
import type { Value } from "../../types/value.ts";
import type { Command, Execution, StatementContext } from "../command.ts";
import { checkAllowed } from "../declare/access.ts";
import { runnerFor } from "../placement.ts";
import { withLiveSettings } from "../settings/live.ts";
import { bindOrReuse, type ReusedQuery } from "./kept-plans.ts";

export interface RunnableQuery extends ReusedQuery {
  /** Of an EXECUTE, whose arguments take the place of the parameters from the client. */
  readonly parametersFor?: (execution: Execution) => readonly Value[];
}

export async function runQuery(
  { plan, generic, columns, reads, parametersFor }: RunnableQuery,
  execution: Execution,
  context: StatementContext,
  analyzed = false,
): Promise<Query & { readonly plan: LogicalPlan }> {
  const { environment, signal } = execution;
  const parameters = parametersFor?.(execution) ?? execution.parameters;
  context.transactions.current.queried = true;
  checkAllowed("SELECT", reads, context);
  const known = { parameters, environment, columns };
  const optimized = await settleSystemScans(
    generic ? specialize(generic, known) : optimize(inColumnOrder(withLiveSettings(plan)), known),
    context.catalog,
    signal,
  );
  const options = { environment, runner: runnerFor(optimized, environment, context), signal, analyzed };
  return { ...(await startQuery(optimized, options)), plan: optimized };
}

export function queryCommand(query: BoundQuery, context: StatementContext): Command {
  return {
    fields: query.fields,
    parameterTypes: query.parameterTypes,
    admit: () => checkAllowed("SELECT", query.reads, context),
    async run(execution) {
      const { frames } = await runQuery(query, execution, context);
      return { frames, tag: (rows) => `SELECT ${rows}` };
    },
  };
}

export async function select(statement: SelectStmt, context: StatementContext): Promise<Command> {
  return queryCommand(await bindOrReuse(statement, context), context);
}
