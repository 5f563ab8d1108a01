import { decodeFrom, type Encoding, needsConversion } from "../../engine/types/string/encodings.ts";
import type { FrontendMessage } from "../protocol/frontend.ts";
import type { Channel } from "./channel.ts";

/** A name that is not valid in its encoding still has to find the same statement each time. */
function decodeName(bytes: Buffer, encoding: Encoding): string {
  try {
    return needsConversion(encoding) ? decodeFrom(bytes, encoding) : bytes.toString();
  } catch {
    return bytes.toString("latin1");
  }
}

/** The next message after start-up, or undefined once the connection is closed. */
export function receiveMessage(channel: Channel, signal?: AbortSignal): Promise<FrontendMessage | undefined> {
  return channel.receive((reader) => {
    signal?.throwIfAborted();
    return reader.next((bytes) => decodeName(bytes, channel.writer.encoding()));
  });
}
