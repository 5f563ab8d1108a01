// Sends the parts of plans that read cloud tables to the tier, and streams their rows back.
import type { Environment } from "../../engine/environment.ts";
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import type { RemoteRun, RemoteTier } from "../../engine/exec/remote.ts";
import type { LogicalPlan } from "../../engine/plan/logical.ts";
import type { ExplainedNode } from "../../engine/plan/stages/explain.ts";
import { CANCEL_PATH, encodeCancel, encodeRequest, type Mode, QUERY_PATH } from "../wire/encode.ts";
import { decodeMessages } from "../wire/messages.ts";
import { isPortable } from "../wire/portable.ts";

/** Posts JSON to a path of the tier, with the token. Rejects with the tier's error if it refuses. */
export type Post = (path: string, body: string, signal?: AbortSignal) => Promise<Response>;

/** Tries at a query that is cut off before its first row, as it is when its QueryDO restarts. */
const ATTEMPTS = 3;

const CUT_OFF: readonly string[] = [SqlState.systemError, SqlState.unableToConnect];

function asCutOff(error: unknown): SqlError {
  if (error instanceof SqlError) return error;
  return new SqlError(SqlState.systemError, `lost the connection to the cloud tier: ${toSqlError(error).message}`, {
    hint: "Run the query again.",
  });
}

export class ForwardingTier implements RemoteTier {
  readonly accepts = isPortable;
  private readonly post: Post;

  constructor(post: Post) {
    this.post = post;
  }

  run(plan: LogicalPlan, run: RemoteRun): AsyncIterable<Uint8Array> {
    return this.persist(run.onAnalyzed ? "analyze" : "run", plan, run);
  }

  async explain(plan: LogicalPlan, environment: Environment): Promise<ExplainedNode> {
    const plans: ExplainedNode[] = [];
    const { signal } = new AbortController();
    await this.persist("explain", plan, { environment, signal, onAnalyzed: (node) => plans.push(node) }).next();
    return plans[0];
  }

  /** Once a row has been passed on there is no second try, since the rows might then come in another order. */
  private async *persist(mode: Mode, plan: LogicalPlan, run: RemoteRun): AsyncGenerator<Uint8Array> {
    let hasRows = false;
    for (let attempt = 1; ; attempt++) {
      try {
        for await (const frame of this.exchange(mode, plan, run)) {
          hasRows = true;
          yield frame;
        }
        return;
      } catch (thrown) {
        run.signal.throwIfAborted();
        const error = asCutOff(thrown);
        if (hasRows || attempt === ATTEMPTS || !CUT_OFF.includes(error.code)) throw error;
      }
    }
  }

  private async *exchange(mode: Mode, plan: LogicalPlan, run: RemoteRun): AsyncGenerator<Uint8Array> {
    const { environment, signal, onAnalyzed } = run;
    signal.throwIfAborted();
    const id = crypto.randomUUID();
    let isOver = false;
    // The tier may not notice a closed connection until it next writes to it.
    const cancel = (): void => {
      if (!isOver) this.cancel(id).catch(() => {});
      isOver = true;
    };
    signal.addEventListener("abort", cancel);
    try {
      const response = await this.post(QUERY_PATH, encodeRequest(id, mode, plan, environment), signal);
      for await (const message of decodeMessages(response.body as ReadableStream<Uint8Array>)) {
        isOver ||= message.kind === "end" || message.kind === "error";
        if (message.kind === "frame") yield message.frame;
        if (message.kind === "error") throw SqlError.from(message.error);
        if (message.kind === "end" && message.plan) onAnalyzed?.(message.plan);
      }
    } finally {
      signal.removeEventListener("abort", cancel);
      cancel();
    }
  }

  private async cancel(id: string): Promise<void> {
    await (await this.post(CANCEL_PATH, encodeCancel(id))).arrayBuffer();
  }
}
