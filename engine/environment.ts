import type { RelationName } from "./catalog/description.ts";
import type { Shipment } from "./catalog/system/shipment.ts";

/** The two ends of a client's connection. */
export interface Addresses {
  readonly clientAddress: string;
  readonly clientPort: number;
  readonly serverAddress: string;
  readonly serverPort: number;
}

export type BackendSignal = "cancel" | "terminate";

/** A session's settings as they are now, rather than when the statement began. */
export interface LiveSettings {
  values(): Environment["settings"];
  /** No `text` resets. */
  assign(name: string, text: string | undefined, local: boolean): void;
}

/** What nextval, currval, lastval and setval do. */
export interface SessionSequences {
  next(sequence: RelationName): bigint;
  /** For a column's default, which needs no privilege on the sequence. */
  nextDefault(sequence: RelationName): bigint;
  current(sequence: RelationName): bigint;
  last(): bigint;
  set(sequence: RelationName, value: bigint, called: boolean): void;
}

export interface LockManner {
  readonly shared: boolean;
  readonly until: "session" | "transaction";
}

/** What the pg_advisory functions do. */
export interface SessionLocks {
  tryLock(key: string, manner: LockManner): boolean;
  lock(key: string, manner: LockManner): void;
  unlock(key: string, shared: boolean): boolean;
  release(until: LockManner["until"]): void;
}

/** The session's state as a statement sees it. Plain data: it travels with every task. */
export interface Environment {
  /** The TimeZone setting. */
  readonly timeZone: string;
  /** The extra_float_digits setting. */
  readonly extraFloatDigits: number;
  /** Both as timestamptz values. */
  readonly transactionStart: bigint;
  readonly statementStart: bigint;
  readonly user: string;
  readonly database: string;
  /** The schemas of search_path, in order. */
  readonly searchPath: readonly string[];
  readonly backendPid: number;
  /** Every setting's text, by lowercase name. */
  readonly settings: Readonly<Record<string, string>>;
  /** What the statement's functions and types need to know of the catalog. */
  readonly catalog?: Shipment;
  /** Absent if there is no connection. */
  readonly addresses?: Addresses;
  /** This and what follows are not plain data: only a task on the session's own thread has them. False if `pid` is unknown. */
  readonly signalBackend?: (pid: number, signal: BackendSignal) => boolean;
  readonly liveSettings?: LiveSettings;
  readonly locks?: SessionLocks;
  readonly sequences?: SessionSequences;
}

export const DEFAULT_ENVIRONMENT: Environment = {
  timeZone: "UTC",
  extraFloatDigits: 1,
  transactionStart: 0n,
  statementStart: 0n,
  user: "colonnade",
  database: "colonnade",
  searchPath: ["public"],
  backendPid: 0,
  settings: {},
};
