import { Arena } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import { decodeFrame } from "../columnar/qmcb/index.ts";
import type { Environment } from "../environment.ts";
import { SqlError, SqlState } from "../errors.ts";
import { BATCH_ROWS } from "../limits.ts";
import type { Field } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import type { Command, Outcome } from "./command.ts";
import type { Statement } from "./prepared.ts";

/** The batch is valid until the promise settles, and no more work is asked for until then. */
export type RowSink = (batch: Batch, portal: Portal) => Promise<void>;

/** A statement with its parameters, which runs when first asked and then keeps its place in the result. */
export class Portal {
  readonly name: string;
  readonly statement: Statement | undefined;
  readonly fields: readonly Field[] | undefined;
  readonly environment: Environment;
  private readonly start: () => Outcome | Promise<Outcome>;
  private readonly work = new AbortController();
  private tag: Outcome["tag"] | undefined;
  private frames: AsyncIterator<Uint8Array> | undefined;
  /** The frame being sent, and how many of its rows have gone. */
  private pending: { readonly batch: Batch; readonly arena: Arena; sent: number } | undefined;
  private closed = false;

  constructor(
    name: string,
    statement: Statement | undefined,
    command: Command,
    parameters: readonly Value[],
    environment: Environment,
  ) {
    this.name = name;
    this.statement = statement;
    this.fields = command.fields;
    this.environment = environment;
    this.start = () => command.run({ parameters, environment, signal: this.work.signal });
  }

  /** Returns the command tag, or undefined if it stopped at `rowsMax`. `signal` interrupts this run only. */
  async run(rowsMax: number, sink: RowSink, signal: AbortSignal): Promise<string | undefined> {
    if (this.closed) {
      throw new SqlError(SqlState.objectNotInPrerequisiteState, `portal "${this.name}" cannot be run`);
    }
    signal.throwIfAborted();
    const interrupt = (): void => this.work.abort(signal.reason);
    signal.addEventListener("abort", interrupt);
    try {
      if (this.tag === undefined) {
        const { frames, tag } = await this.start();
        this.tag = tag;
        this.frames = frames?.[Symbol.asyncIterator]();
      }
      if (this.fields === undefined) this.closed = true;
      const rows = await this.send(rowsMax, sink);
      if (rows === rowsMax) return undefined;
      return typeof this.tag === "string" ? this.tag : this.tag(rows);
    } catch (error) {
      this.close();
      throw error;
    } finally {
      signal.removeEventListener("abort", interrupt);
    }
  }

  /** Stops the work and frees its memory. */
  close(): void {
    this.closed = true;
    this.dropPending();
    // Nobody waits for the rest of the result, so a fault in stopping has nobody to go to.
    this.frames?.return?.().catch(() => {});
    this.frames = undefined;
  }

  private async send(rowsMax: number, sink: RowSink): Promise<number> {
    let sent = 0;
    while (sent < rowsMax && this.frames !== undefined) {
      this.pending ??= await this.nextFrame(this.frames);
      if (this.pending === undefined) break;
      const { batch, arena, sent: start } = this.pending;
      const rows = Math.min(batch.rows - start, rowsMax - sent, BATCH_ROWS);
      const scratch = arena.child();
      await sink(batch.slice(start, rows, scratch), this);
      scratch.release();
      sent += rows;
      this.pending.sent += rows;
      if (start + rows === batch.rows) this.dropPending();
      this.work.signal.throwIfAborted();
    }
    return sent;
  }

  private async nextFrame(frames: AsyncIterator<Uint8Array>): Promise<Portal["pending"]> {
    const { done, value } = await frames.next();
    if (done) {
      this.frames = undefined;
      return undefined;
    }
    const arena = new Arena();
    try {
      return { batch: decodeFrame(value, arena).batch, arena, sent: 0 };
    } catch (error) {
      arena.release();
      throw error;
    }
  }

  private dropPending(): void {
    this.pending?.arena.release();
    this.pending = undefined;
  }
}
