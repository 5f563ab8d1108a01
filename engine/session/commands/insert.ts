import type { InsertStmt, Node } from "libpg-query";
import { withArena } from "../../../wasm/index.ts";
import { decodeFrame } from "../../columnar/qmcb/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { TURN_MS } from "../../limits.ts";
import { required } from "../../sql/ast.ts";
import { type BoundExpression, bindExpression, bindInsert, bindRelation } from "../../sql/index.ts";
import type { Command, Execution, StatementContext } from "../command.ts";
import { enforceConstraints } from "../temp/constraints.ts";
import { withRelation } from "../temp/schema.ts";
import type { TableDefinition, TempTable } from "../temp/table.ts";
import { type RunnableQuery, runQuery } from "./query.ts";
import { changeableTable } from "./targets.ts";

export function bindCheck(
  condition: Node,
  table: Pick<TableDefinition, "name" | "columns">,
  context: StatementContext,
): Promise<BoundExpression> {
  return bindExpression(condition, { clause: "check constraints", table }, { ...context, parameterTypes: undefined });
}

/** Frames that arrive faster than they are stored would keep timers, cancels and other sessions waiting. */
async function* inTurns<T>(frames: AsyncIterable<T>): AsyncGenerator<T> {
  let turnStart = performance.now();
  for await (const frame of frames) {
    yield frame;
    if (performance.now() - turnStart < TURN_MS) continue;
    await new Promise((resume) => setTimeout(resume));
    turnStart = performance.now();
  }
}

/** Values for all of a table's columns. */
export interface NewRows {
  readonly frame: Uint8Array;
  /** Where a row came from, for an error about it. */
  readonly contextOf?: (row: number) => string;
}

/** Makes the table, with the rows added, the session's version of it. Returns how many were added. */
export async function appendRows(
  table: TempTable,
  rows: AsyncIterable<NewRows>,
  context: StatementContext,
): Promise<number> {
  const { definition } = table;
  const { storage, transactions, environment } = context;
  const checks = await Promise.all(
    definition.checks.map(async ({ name, condition }) => ({
      ...(await bindCheck(condition, definition, context)),
      name,
    })),
  );
  const index = storage.takeIndex(table);
  let grown = table;
  try {
    for await (const { frame, contextOf } of inTurns(rows)) {
      storage.reserve(frame.length);
      grown = withArena((scratch) => {
        const { batch } = decodeFrame(frame, scratch);
        enforceConstraints({ definition, batch, environment, scratch, contextOf }, checks, index);
        return grown.appended(frame, batch);
      });
    }
  } catch (error) {
    index.release();
    throw error;
  }
  storage.keepIndex(grown, index);
  transactions.temp = withRelation(transactions.temp, grown);
  return grown.estimatedRows - table.estimatedRows;
}

export function insertRows(
  table: TempTable,
  query: RunnableQuery,
  execution: Execution,
  context: StatementContext,
): Promise<number> {
  async function* rows(): AsyncGenerator<NewRows> {
    for await (const frame of (await runQuery(query, execution, context)).frames) yield { frame };
  }
  return appendRows(table, rows(), context);
}

export async function insert(statement: InsertStmt, context: StatementContext): Promise<Command> {
  const target = changeableTable(await bindRelation(required(statement.relation), context), "INSERT", context);
  const query = await bindInsert(statement, target.definition, context);
  return {
    parameterTypes: query.parameterTypes,
    async run(execution) {
      // Other statements can run between a portal's Bind and its Execute.
      const table = changeableTable(target, "INSERT", context);
      if (table.definition !== target.definition) {
        const message = `table "${table.name}" was replaced after the statement was bound`;
        throw new SqlError(SqlState.objectNotInPrerequisiteState, message);
      }
      return { tag: `INSERT 0 ${await insertRows(table, query, execution, context)}` };
    },
  };
}
