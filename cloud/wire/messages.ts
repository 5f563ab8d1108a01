// The body of a query's response: messages of a kind byte, a little-endian u32 length and a payload.
// It ends with `end` or `error`, so that a connection that breaks cannot pass for a shorter result.
import { type ErrorFields, SqlError, SqlState } from "../../engine/errors.ts";
import type { ExplainedNode } from "../../engine/plan/stages/explain.ts";
import { decodeUtf8, encodeUtf8 } from "../../engine/types/bytes.ts";
import { Chunks } from "./chunks.ts";

export type Message =
  | { readonly kind: "frame"; readonly frame: Uint8Array }
  /** Sent during long silences, which proxies and clients take for a dead connection. */
  | { readonly kind: "pulse" }
  | { readonly kind: "end"; readonly plan?: ExplainedNode }
  | { readonly kind: "error"; readonly error: ErrorFields };

const KINDS = ["frame", "pulse", "end", "error"] as const;
const HEAD_BYTES = 5;

export function encodeMessage(message: Message): Uint8Array {
  const { kind, ...rest } = message;
  const payload = message.kind === "frame" ? message.frame : encodeUtf8(JSON.stringify(rest));
  const bytes = new Uint8Array(HEAD_BYTES + payload.length);
  bytes[0] = KINDS.indexOf(kind);
  new DataView(bytes.buffer).setUint32(1, payload.length, true);
  bytes.set(payload, HEAD_BYTES);
  return bytes;
}

/** The last is `end` or `error`. */
export async function* decodeMessages(body: ReadableStream<Uint8Array>): AsyncGenerator<Message> {
  const reader = body.getReader();
  const chunks = new Chunks(() => reader.read());
  try {
    for (let kind: Message["kind"] = "pulse"; kind === "frame" || kind === "pulse"; ) {
      const [tag] = await chunks.take(1);
      if (tag >= KINDS.length) {
        throw new SqlError(SqlState.protocolViolation, `the cloud tier sent a message of unknown kind ${tag}`);
      }
      kind = KINDS[tag];
      const payload = await chunks.takeCounted();
      yield kind === "frame" ? { kind, frame: payload } : { ...JSON.parse(decodeUtf8(payload)), kind };
    }
    // A body that is read to its end leaves the connection fit for the next query.
    await reader.read();
  } finally {
    reader.cancel().catch(() => {});
  }
}
