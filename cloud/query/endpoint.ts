// A QueryDO's side of the exchange with a server.
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { ExplainedNode } from "../../engine/plan/stages/explain.ts";
import { concatBytes, decodeUtf8 } from "../../engine/types/bytes.ts";
import type { Meter } from "../runtime/meter.ts";
import { CANCEL_PATH } from "../wire/encode.ts";
import type { Message } from "../wire/messages.ts";
import { decodeCancel, decodeRequest, type FindTable, type QueryRequest } from "../wire/request.ts";
import { Cancels } from "./cancels.ts";
import type { Queries, QueryRun } from "./queries.ts";
import { respond } from "./respond.ts";

async function textOf({ body }: Request, bytesMax: number): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body ?? []) {
    bytes += chunk.length;
    if (bytes <= bytesMax) chunks.push(chunk);
  }
  if (bytes <= bytesMax) return decodeUtf8(concatBytes(chunks));
  throw new SqlError(SqlState.programLimitExceeded, "the query is too large for the cloud tier", {
    detail: `Its plan takes ${bytes} bytes, and may take ${bytesMax}.`,
  });
}

export class QueryEndpoint {
  private readonly queries: Queries;
  private readonly cancels = new Cancels();

  constructor(queries: Queries) {
    this.queries = queries;
  }

  /** Rejects a request that is not sound. Later errors are part of the response. */
  async serve(request: Request, region: string, meter: Meter, findTable: FindTable): Promise<Response> {
    const text = await textOf(request, meter.limits.planBytes);
    if (new URL(request.url).pathname === CANCEL_PATH) {
      this.cancels.cancel(decodeCancel(text));
      return Response.json({});
    }
    const query = await decodeRequest(text, findTable);
    const stopping = this.cancels.watch(query.id);
    const { signal } = stopping;
    request.signal.addEventListener("abort", () => stopping.abort());
    return respond(this.answer(query, { environment: query.environment, region, meter, signal }), stopping);
  }

  private async *answer({ mode, plan }: QueryRequest, run: QueryRun): AsyncGenerator<Message> {
    let described: ExplainedNode | undefined;
    const keep = (node: ExplainedNode): void => {
      described = node;
    };
    if (mode === "explain") {
      keep(await this.queries.explain(plan, run));
    } else {
      const frames = this.queries.run(plan, { ...run, onAnalyzed: mode === "analyze" ? keep : undefined });
      for await (const frame of frames) yield { kind: "frame", frame };
    }
    yield { kind: "end", plan: described };
  }
}
