// Carries a running statement's rows to the client, and those of COPY in both directions.
import { SqlError, SqlState } from "../../engine/errors.ts";
import { copyRows } from "../../engine/formats/rows/copy-rows.ts";
import { dataRows } from "../../engine/formats/rows/data-rows.ts";
import type { Client, Copy } from "../../engine/session/client.ts";
import type { Portal } from "../../engine/session/portal.ts";
import { Format } from "../protocol/backend.ts";
import { ProtocolError } from "../protocol/frontend.ts";
import type { Channel } from "./channel.ts";
import { receiveMessage } from "./receive.ts";

async function send(channel: Channel, pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<void> {
  for await (const piece of pieces) {
    channel.writer.raw(piece);
    await channel.pace();
    if (channel.closed) return;
  }
}

function beginCopy({ writer }: Channel, direction: "in" | "out", { format, fields }: Copy): void {
  writer.copyResponse(direction, format.kind === "binary" ? Format.binary : Format.text, fields.length);
}

async function* receiveCopy(channel: Channel, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  const nudge = (): void => channel.nudge();
  signal.addEventListener("abort", nudge);
  try {
    for (;;) {
      const message = await receiveMessage(channel, signal);
      if (message === undefined) throw new SqlError(SqlState.connectionFailure, "connection to client lost");
      if (message.type === "copyDone") return;
      if (message.type === "copyFail") {
        throw new SqlError(SqlState.queryCanceled, `COPY from stdin failed: ${message.reason}`);
      }
      if (message.type === "copyData") yield message.data;
      // A driver may send Sync or Flush before it has learnt that its statement was a COPY.
      else if (message.type !== "sync" && message.type !== "flush") {
        throw new ProtocolError(`unexpected ${message.type} message during COPY from stdin`);
      }
    }
  } finally {
    signal.removeEventListener("abort", nudge);
  }
}

export function wireClient(channel: Channel, formatsOf: (portal: Portal) => readonly Format[]): Client {
  const { writer } = channel;
  return {
    rows(batch, portal) {
      const [formats, encoding] = [formatsOf(portal), writer.encoding()];
      const columns = (portal.fields ?? []).map(({ type }, index) => ({ type, format: formats[index], encoding }));
      return send(channel, dataRows(batch, columns, portal.environment));
    },
    async copyOut(copy, batches) {
      beginCopy(channel, "out", copy);
      await send(channel, copyRows(batches, copy.fields, copy.format, copy.environment));
      writer.signal("copyDone");
    },
    copyIn(copy, signal) {
      beginCopy(channel, "in", copy);
      channel.flush();
      return receiveCopy(channel, signal);
    },
  };
}
