// Answers a plain HTTP caller's descriptor.
import type { Table } from "../../engine/catalog/relation.ts";
import { frameJsonRows } from "../../engine/columnar/qmcb/index.ts";
import { DEFAULT_ENVIRONMENT } from "../../engine/environment.ts";
import { toSqlError } from "../../engine/errors.ts";
import type { Column } from "../../engine/plan/expr.ts";
import { columnsOf } from "../../engine/plan/logical.ts";
import { encodeUtf8 } from "../../engine/types/bytes.ts";
import { spellType } from "../../engine/types/registry.ts";
import type { Message } from "../wire/messages.ts";
import { type Descriptor, planOf } from "./descriptor.ts";
import type { Queries, QueryRun } from "./queries.ts";
import { respond } from "./respond.ts";

/** What the Worker makes of a caller's request. */
export interface Selection {
  readonly descriptor: Descriptor;
  /** Of the descriptor's table. */
  readonly version: string;
  readonly format: "json" | "qmcb";
}

async function* messagesOf(frames: AsyncIterable<Uint8Array>): AsyncGenerator<Message> {
  for await (const frame of frames) yield { kind: "frame", frame };
  yield { kind: "end" };
}

/** The pieces of one JSON object. An error before the first row is thrown, and a later one is its last field. */
async function* jsonOf(frames: AsyncIterable<Uint8Array>, columns: readonly Column[]): AsyncGenerator<string> {
  const types = columns.map(({ type }) => type);
  const described = columns.map(({ name, type }) => ({ name, type: spellType(type) }));
  const opening = `{"columns":${JSON.stringify(described)},"rows":[`;
  let hasRows = false;
  try {
    for await (const frame of frames) {
      const rows = frameJsonRows(frame, types, DEFAULT_ENVIRONMENT).map((row) => JSON.stringify(row));
      yield `${hasRows ? "," : opening}\n${rows.join(",\n")}`;
      hasRows = true;
    }
    yield `${hasRows ? "" : opening}\n]}\n`;
  } catch (error) {
    if (!hasRows) throw error;
    yield `\n],"error":${JSON.stringify(toSqlError(error).fields)}}\n`;
  }
}

/** Asks for a piece only when the last has been taken. The status waits for the first, so that it can tell of errors. */
async function streamed(pieces: AsyncGenerator<string>, stopping: AbortController): Promise<Response> {
  const send = async (controller: ReadableStreamDefaultController, next: IteratorResult<string>): Promise<void> =>
    next.done ? controller.close() : controller.enqueue(encodeUtf8(next.value));
  const first = await pieces.next();
  stopping.signal.addEventListener("abort", () => void pieces.return(undefined).catch(() => {}));
  const body = new ReadableStream(
    {
      start: (controller) => send(controller, first),
      pull: async (controller) => send(controller, await pieces.next()),
      cancel: () => stopping.abort(),
    },
    { highWaterMark: 0 },
  );
  return new Response(body, { headers: { "content-type": "application/json" } });
}

/** `signal` aborts if the caller goes away. */
export async function select(
  { descriptor, format }: Selection,
  table: Table,
  queries: Queries,
  { signal, ...run }: Pick<QueryRun, "region" | "meter" | "signal">,
): Promise<Response> {
  const plan = planOf(descriptor, table);
  const stopping = new AbortController();
  signal?.addEventListener("abort", () => stopping.abort());
  const frames = queries.run(plan, { ...run, environment: DEFAULT_ENVIRONMENT, signal: stopping.signal });
  return format === "qmcb"
    ? respond(messagesOf(frames), stopping)
    : streamed(jsonOf(frames, columnsOf(plan)), stopping);
}
