import type { Batch } from "../columnar/batch.ts";
import type { Environment } from "../environment.ts";
import { SqlError, SqlState } from "../errors.ts";
import type { Pin } from "../storage/tables/file-keeper.ts";
import type { Field } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import type { Client } from "./client.ts";
import type { Command, Outcome } from "./command.ts";
import { Cursor, type Movement } from "./cursor/cursor.ts";
import { ResultBuffer, type Retention, type Room } from "./cursor/result-buffer.ts";
import type { Statement } from "./prepared.ts";

/** What DECLARE can ask for. */
export interface CursorOptions {
  /** Whether a FETCH in a simple query gives binary rows. */
  readonly binary: boolean;
  readonly holdable: boolean;
  /** With `none` it cannot go back. */
  readonly retention: Retention;
  /** Whether running the command again gives the same rows. */
  readonly repeatable: boolean;
}

export interface PortalDefinition {
  readonly name: string;
  readonly statement: Statement | undefined;
  readonly command: Command;
  readonly parameters: readonly Value[];
  readonly environment: Environment;
  readonly room: Room;
  readonly options?: CursorOptions;
}

const FORWARD_ONLY: CursorOptions = { binary: false, holdable: false, retention: "none", repeatable: false };

interface Started {
  readonly tag: Outcome["tag"];
  readonly buffer: ResultBuffer;
  readonly cursor: Cursor;
}

/** A statement with its parameters, which runs when first asked and then keeps its place in the result. */
export class Portal {
  readonly name: string;
  readonly statement: Statement | undefined;
  readonly fields: readonly Field[] | undefined;
  readonly environment: Environment;
  readonly options: CursorOptions;
  /** Whether its rows are binary when the client has not chosen a format. */
  readonly binary: boolean;
  /** Whether it has outlived the transaction that made it. */
  held = false;
  private readonly definition: PortalDefinition;
  /** Stops its query, which may go on between one call and the next. */
  private work: AbortController | undefined;
  private pin: Pin | undefined;
  private started: Started | undefined;
  private state: "ready" | "active" | "closed" = "ready";

  constructor(definition: PortalDefinition) {
    const { name, statement, command, environment, options } = definition;
    command.admit?.();
    this.name = name;
    this.statement = statement;
    this.fields = command.fields;
    this.environment = environment;
    this.options = options ?? FORWARD_ONLY;
    this.binary = command.binary ?? false;
    this.definition = definition;
  }

  get isReady(): boolean {
    return this.state === "ready";
  }

  get isActive(): boolean {
    return this.state === "active";
  }

  /** Returns the command tag, or undefined if it stopped at `rowsMax`. `signal` interrupts this run only. */
  run(rowsMax: number, client: Client, signal: AbortSignal): Promise<string | undefined> {
    if (this.fields === undefined && this.started === undefined) return this.runWhole(client, signal);
    return this.use(client, signal, async ({ tag, cursor }) => {
      let rows = 0;
      if (this.fields === undefined) this.close();
      for await (const batch of cursor.fetch({ direction: "forward", count: rowsMax })) {
        await client.rows(batch, this);
        rows += batch.rows;
        signal.throwIfAborted();
      }
      if (rows === rowsMax) return undefined;
      return typeof tag === "string" ? tag : tag(rows);
    });
  }

  /** Does what comes before the first row, such as planning. */
  start(client: Client, signal: AbortSignal): Promise<void> {
    return this.use(client, signal, async () => {});
  }

  /** Each batch is valid until the next is asked for. */
  async *fetch(movement: Movement, client: Client, signal: AbortSignal): AsyncGenerator<Batch> {
    const batches = await this.use(client, signal, async ({ cursor }) => cursor.fetch(movement));
    try {
      for (;;) {
        const { done, value } = await this.use(client, signal, () => batches.next());
        if (done) return;
        yield value;
      }
    } finally {
      await batches.return(undefined);
    }
  }

  move(movement: Movement, client: Client, signal: AbortSignal): Promise<number> {
    return this.use(client, signal, ({ cursor }) => cursor.move(movement));
  }

  /** Gets it ready to outlive its transaction. */
  async persist(signal: AbortSignal): Promise<void> {
    await this.guarded(signal, async () => this.started?.buffer.readAhead());
  }

  /** Makes it outlive its transaction. Its query may still be running, or be run again, so `pin` keeps the files. */
  hold(pin: Pin | undefined): void {
    this.held = true;
    this.pin = pin;
  }

  /** Stops the work and frees its memory. */
  close(): void {
    this.state = "closed";
    this.started?.cursor.close();
    this.pin?.release();
    this.pin = undefined;
  }

  /** A command without rows ends within the call, so it needs no cursor, nor a signal of its own. */
  private async runWhole(client: Client, signal: AbortSignal): Promise<string> {
    const { command, parameters, environment } = this.definition;
    this.activate(signal);
    try {
      const { tag } = await command.run({ parameters, environment, client, signal });
      return typeof tag === "string" ? tag : tag(0);
    } finally {
      this.close();
    }
  }

  private activate(signal: AbortSignal): void {
    if (!this.isReady) throw new SqlError(SqlState.objectNotInPrerequisiteState, `portal "${this.name}" cannot be run`);
    signal.throwIfAborted();
    this.state = "active";
  }

  private get controller(): AbortController {
    this.work ??= new AbortController();
    return this.work;
  }

  private use<T>(client: Client, signal: AbortSignal, work: (started: Started) => Promise<T>): Promise<T> {
    return this.guarded(signal, async () => {
      this.started ??= await this.open(client);
      return work(this.started);
    });
  }

  /** An error closes the portal. */
  private async guarded<T>(signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    this.activate(signal);
    const interrupt = (): void => this.controller.abort(signal.reason);
    signal.addEventListener("abort", interrupt);
    try {
      return await work();
    } catch (error) {
      this.close();
      throw error;
    } finally {
      signal.removeEventListener("abort", interrupt);
      if (this.controller.signal.aborted) this.close();
      if (this.isActive) this.state = "ready";
    }
  }

  private async open(client: Client): Promise<Started> {
    const { command, parameters, environment, room } = this.definition;
    const { retention, repeatable } = this.options;
    const run = async (): Promise<Outcome> =>
      command.run({ parameters, environment, client, signal: this.controller.signal });
    const { frames, tag } = await run();
    const buffer = new ResultBuffer(frames, retention, room, repeatable ? async () => (await run()).frames : undefined);
    return { tag, buffer, cursor: new Cursor(buffer, retention !== "none") };
  }
}
