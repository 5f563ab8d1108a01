// What is going on in the server and the session, as pg_stat_activity, pg_cursors and their like show it.
// Instants are timestamptz values.

import type { BackendSignal } from "../environment.ts";
import type { SqlType } from "../types/type.ts";
import type { RelationName } from "./description.ts";

export interface Backend {
  readonly pid: number;
  readonly user: string;
  /** Otherwise the user is the owner. */
  readonly createdRole: boolean;
  readonly database: string;
  readonly applicationName: string;
  readonly clientAddress?: string;
  readonly clientPort?: number;
  readonly tls?: { readonly version: string; readonly cipher: string; readonly bits?: number };
  readonly backendStart: bigint;
  readonly transactionStart?: bigint;
  readonly queryStart?: bigint;
  readonly stateChange?: bigint;
  readonly state: "active" | "idle" | "idle in transaction" | "idle in transaction (aborted)";
  /** The running statement, or else the last one. */
  readonly query: string;
}

/** All the sessions of a server. */
export interface Backends {
  list(): readonly Backend[];
  find(pid: number): Backend | undefined;
  signal(pid: number, signal: BackendSignal): void;
}

export interface OpenCursor {
  readonly name: string;
  readonly statement: string;
  readonly holdable: boolean;
  readonly binary: boolean;
  readonly scrollable: boolean;
  readonly created: bigint;
}

export interface NamedStatement {
  readonly name: string;
  readonly statement: string;
  readonly prepared: bigint;
  readonly parameterTypes: readonly SqlType[];
  /** Absent if it returns no rows. */
  readonly resultTypes?: readonly SqlType[];
  /** Made by PREPARE rather than by a Parse message. */
  readonly fromSql: boolean;
  readonly executions: number;
}

export interface SettingState {
  readonly name: string;
  readonly description: string;
  readonly type: "bool" | "enum" | "integer" | "string";
  /** Of an enum. */
  readonly choices?: readonly string[];
  readonly unit?: string;
  readonly changeable: boolean;
  /** As it is, as the server starts with it, and as RESET would make it. */
  readonly value: string;
  readonly initial: string;
  readonly reset: string;
}

/** Each is called when a statement scans the relation that shows it. One that is absent gives no rows. */
export interface SequenceState {
  readonly last: bigint;
  readonly called: boolean;
}

export interface Activity {
  sequenceState?(sequence: RelationName): SequenceState | undefined;
  backends?(): readonly Backend[];
  settings?(): readonly SettingState[];
  cursors?(): readonly OpenCursor[];
  preparedStatements?(): readonly NamedStatement[];
}
