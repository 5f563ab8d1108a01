// A session without a socket.
import { DEFAULT_ENVIRONMENT } from "../../engine/environment.ts";
import { notSupported, SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import { BATCH_ROWS } from "../../engine/limits.ts";
import type { Notify } from "../../engine/session/command.ts";
import { type Database, type ResultReceiver, Session } from "../../engine/session/session.ts";
import { parseValue } from "../../engine/types/registry.ts";
import type { Field } from "../../engine/types/type.ts";
import type * as Api from "./api.d.ts";
import { batchOf, textOf } from "./values.ts";

/** Gives the data of a COPY FROM STDIN. */
export type CopySource = (fields: readonly Field[]) => AsyncIterable<Uint8Array>;

/** Runs SQL within a turn. */
export type Run = (sql: string, values?: readonly unknown[], copySource?: CopySource) => Promise<Api.Batch[]>;

export function queryError(thrown: unknown): Api.QueryError {
  const error = toSqlError(thrown);
  return Object.assign(new Error(error.message, { cause: error.cause }), error.fields);
}

function refuseCopy(): never {
  throw notSupported("COPY with STDIN or STDOUT in the library");
}

function closed(): SqlError {
  return new SqlError(SqlState.adminShutdown, "the database has been closed");
}

export class Connection {
  private readonly session: Session;
  /** Settles when the turns so far have ended. */
  private queue: Promise<unknown> = Promise.resolve();
  private cursors = 0;
  private isClosed = false;

  constructor(database: Database, notify: Notify) {
    this.session = new Session(database, { ...DEFAULT_ENVIRONMENT, settings: [], notify });
  }

  get inTransaction(): boolean {
    return this.session.status !== "I";
  }

  /** No other statement comes between those of `work`. */
  turn<T>(work: (run: Run) => Promise<T>): Promise<T> {
    if (this.isClosed) return Promise.reject(queryError(closed()));
    const done = this.queue.then(() => work(this.run));
    this.queue = done.catch(() => {});
    return done.catch((error: unknown) => Promise.reject(queryError(error)));
  }

  /** Through a cursor, so that other statements can run between the batches. */
  async *stream(sql: string, values: readonly unknown[] = []): AsyncGenerator<Api.Batch> {
    const cursor = `colonnade_stream_${this.cursors++}`;
    await this.turn((run) => run(`DECLARE ${cursor} NO SCROLL CURSOR WITH HOLD FOR ${sql}`, values));
    try {
      for (;;) {
        const batches = await this.turn((run) => run(`FETCH ${BATCH_ROWS} FROM ${cursor}`));
        if (batches.length === 0) return;
        yield* batches;
      }
    } finally {
      if (!this.isClosed) await this.turn(async () => this.session.portals.remove(cursor));
    }
  }

  /** After the calls that have been made. */
  async close(): Promise<void> {
    this.isClosed = true;
    await this.queue;
    this.session.close();
  }

  private readonly run: Run = async (sql, values, copySource = refuseCopy) => {
    let batches: Api.Batch[] = [];
    const receiver: ResultReceiver = {
      async begin() {
        batches = [];
      },
      rows: async (batch, { fields = [], environment }) => void batches.push(batchOf(batch, fields, environment)),
      copyIn: ({ fields }) => copySource(fields),
      copyOut: refuseCopy,
      complete() {},
    };
    try {
      await (values === undefined ? this.session.query(sql, receiver) : this.runPrepared(sql, values, receiver));
      return batches;
    } catch (error) {
      this.session.fail();
      throw error;
    }
  };

  private async runPrepared(sql: string, values: readonly unknown[], receiver: ResultReceiver): Promise<void> {
    const { session } = this;
    await session.prepare("", sql, []);
    const prepared = session.statements.get("");
    const types = prepared.parameterTypes;
    if (types.length !== values.length) {
      const message = `the statement has ${types.length} parameters, but was given ${values.length} values`;
      throw new SqlError(SqlState.protocolViolation, message);
    }
    const portal = await session.bind("", prepared, (environment) =>
      types.map((type, at) => {
        const text = textOf(values[at], type);
        return text === null ? null : parseValue(text, type, environment);
      }),
    );
    await session.execute(portal, Infinity, receiver, true);
    await session.sync();
  }
}
