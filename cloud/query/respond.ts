import { SqlState, toSqlError } from "../../engine/errors.ts";
import { encodeMessage, type Message } from "../wire/messages.ts";

/** Well within the time after which clients and proxies give up on a silent response. */
const PULSE_MS = 5000;

function failure(thrown: unknown): Message {
  const error = toSqlError(thrown);
  if (error.code === SqlState.internalError) console.error(error.cause ?? error);
  return { kind: "error", error: error.fields };
}

async function orPulse(next: Promise<Message>): Promise<Message> {
  let timer: ReturnType<typeof setTimeout> | null = null;
  const pulse = new Promise<Message>((resolve) => {
    timer = setTimeout(resolve, PULSE_MS, { kind: "pulse" });
  });
  return Promise.race([next, pulse]).finally(() => clearTimeout(timer));
}

/**
 * Asks for a message only when the last has been taken, which is how backpressure reaches the query.
 * `messages` finishes with `end`. It is closed when `stopping` aborts, as that does if the caller goes away.
 */
export function respond(messages: AsyncGenerator<Message>, stopping: AbortController): Response {
  let pending: Promise<Message> | undefined;
  const { signal } = stopping;
  signal.addEventListener("abort", () => void messages.return(undefined).catch(() => {}));
  const next = async (): Promise<Message> => {
    const { done, value } = await messages.next();
    if (done) throw signal.reason;
    return value;
  };
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        pending ??= next().catch(failure);
        const message = await orPulse(pending);
        if (message.kind !== "pulse") pending = undefined;
        controller.enqueue(encodeMessage(message));
        if (message.kind === "frame" || message.kind === "pulse") return;
        controller.close();
        stopping.abort();
      },
      cancel: () => stopping.abort(),
    },
    { highWaterMark: 0 },
  );
  return new Response(body, { headers: { "content-type": "application/octet-stream" } });
}
