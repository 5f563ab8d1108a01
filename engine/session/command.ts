// What a statement becomes once it is bound, and what it may use of its session.

import { withArena } from "../../wasm/index.ts";
import type { Backends } from "../catalog/activity.ts";
import type { Paths } from "../catalog/paths/paths.ts";
import { Batch } from "../columnar/batch.ts";
import { encodeFrame } from "../columnar/qmcb/index.ts";
import { vectorOf } from "../columnar/values.ts";
import type { Environment } from "../environment.ts";
import { type ErrorFields, SqlError, SqlState } from "../errors.ts";
import type { TaskRunner } from "../exec/task.ts";
import { positioned } from "../sql/error.ts";
import type { BindContext } from "../sql/index.ts";
import { type Field, type SqlType, TEXT } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import type { Authority } from "./authority.ts";
import type { Client } from "./client.ts";
import type { Portal } from "./portal.ts";
import type { PreparedStatement, Statement } from "./prepared.ts";
import type { Registry } from "./registry.ts";
import type { DrawnValues } from "./sequences.ts";
import type { Transactions } from "./transactions.ts";

export type Notify = (severity: "NOTICE" | "WARNING", fields: ErrorFields) => void;

export interface StatementContext extends BindContext {
  readonly runner: TaskRunner;
  readonly backends: Backends | undefined;
  readonly authority: Authority;
  /** To be reached through `pathsToRead` and `pathsToWrite`, which check the user's rights. */
  readonly paths: Paths | undefined;
  /** Whether the server refuses every lasting write. */
  readonly readOnly: boolean;
  readonly transactions: Transactions;
  readonly drawn: DrawnValues;
  readonly statements: Registry<PreparedStatement>;
  readonly portals: Registry<Portal>;
  readonly notify: Notify;
  readonly statement: Statement;
  /** Binds another statement in the same surroundings. */
  command(statement: Statement | undefined, parameterTypes: BindContext["parameterTypes"]): Promise<Command>;
}

export interface Execution {
  readonly parameters: readonly Value[];
  readonly environment: Environment;
  readonly client: Client;
  readonly signal: AbortSignal;
}

export interface Outcome {
  /** Only from a command that has `fields`. */
  readonly frames?: AsyncIterable<Uint8Array>;
  /** The command tag, which may count the rows that were sent. */
  readonly tag: string | ((rows: number) => string);
}

/** Making one changes nothing, so it also serves to describe a statement. */
export interface Command {
  /** Absent if it returns no rows. */
  readonly fields?: readonly Field[];
  /** Whether `fields` are those of a cursor or statement that it names, and so may differ from run to run. */
  readonly borrowsFields?: boolean;
  /** Whether its rows are binary when the client has not chosen a format. */
  readonly binary?: boolean;
  /** Absent if it can have no parameters. */
  readonly parameterTypes?: readonly SqlType[];
  /** Whether it runs to its end before its rows are described, as a write does. */
  readonly runsFirst?: boolean;
  /** Raises what Postgres raises as it makes a portal, before any row is described. */
  admit?(): void;
  run(execution: Execution): Outcome | Promise<Outcome>;
}

/** A command without parameters or rows. */
export function utility(tag: string, work: (execution: Execution) => void | Promise<void>): Command {
  return {
    async run(execution) {
      await work(execution);
      return { tag };
    },
  };
}

/** For work whose errors have positions that count bytes, as those that `errorAt` makes do. */
export async function located({ text }: StatementContext, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    throw positioned(error, text);
  }
}

export function textFields(...names: string[]): Field[] {
  return names.map((name) => ({ name, type: TEXT }));
}

/** A result of text, given column by column. */
export async function* textFrames(...columns: (readonly string[])[]): AsyncGenerator<Uint8Array> {
  yield withArena((arena) => {
    const vectors = columns.map((values) => vectorOf(values, TEXT, arena));
    return encodeFrame(Array.from(columns.keys(), String), Batch.of(columns[0].length, vectors));
  });
}

export function notice(
  message: string,
  { notify }: StatementContext,
  code: SqlState = SqlState.successfulCompletion,
): void {
  notify("NOTICE", { code, message });
}

/** The implicit block of a query of several statements will do. */
export function checkBlockIsOpen(command: string, { transactions }: StatementContext): void {
  if (transactions.current.block !== "none") return;
  throw new SqlError(SqlState.noActiveSqlTransaction, `${command} can only be used in transaction blocks`);
}

export function checkWritable(command: string, { transactions }: StatementContext): void {
  if (transactions.settings.values.transaction_read_only === "off") return;
  throw new SqlError(SqlState.readOnlySqlTransaction, `cannot execute ${command} in a read-only transaction`);
}
