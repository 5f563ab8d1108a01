import { LARGE_MESSAGE_BYTES_MAX, SMALL_MESSAGE_BYTES_MAX } from "../../engine/limits.ts";
import {
  decodeMessage,
  decodeOpening,
  type FrontendMessage,
  isMessageType,
  type OpeningMessage,
  ProtocolError,
} from "./frontend.ts";

/** The messages that carry SQL or data. */
const LARGE_TYPES = "QPBFd";
const LENGTH_BYTES = 4;

/**
 * Cuts a byte stream into messages, however it arrives. A length is checked as soon as it is known, and
 * nothing is allocated on its word: chunks are joined only once the whole message is there.
 */
export class MessageReader {
  private chunks: Buffer[] = [];
  bufferedBytes = 0;

  push(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.bufferedBytes += chunk.length;
  }

  /** Undefined until a whole packet has arrived. */
  nextOpening(): OpeningMessage | undefined {
    const length = this.peek(LENGTH_BYTES)?.readInt32BE();
    if (length === undefined) return undefined;
    if (length < 2 * LENGTH_BYTES || length > SMALL_MESSAGE_BYTES_MAX) {
      throw new ProtocolError("invalid length of startup packet");
    }
    const packet = this.take(length);
    return packet && decodeOpening(packet.subarray(LENGTH_BYTES));
  }

  /** Undefined until a whole message has arrived. */
  next(): FrontendMessage | undefined {
    const header = this.peek(1 + LENGTH_BYTES);
    if (header === undefined) return undefined;
    const letter = String.fromCharCode(header[0]);
    if (!isMessageType(letter)) throw new ProtocolError(`invalid frontend message type ${header[0]}`);
    const length = header.readInt32BE(1);
    const lengthMax = LARGE_TYPES.includes(letter) ? LARGE_MESSAGE_BYTES_MAX : SMALL_MESSAGE_BYTES_MAX;
    if (length < LENGTH_BYTES || length > lengthMax) throw new ProtocolError("invalid message length");
    const message = this.take(1 + length);
    return message && decodeMessage(letter, message.subarray(1 + LENGTH_BYTES));
  }

  /** A buffer that starts with the next `bytes` bytes. */
  private peek(bytes: number): Buffer | undefined {
    if (this.bufferedBytes < bytes) return undefined;
    if (this.chunks[0].length < bytes) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0];
  }

  private take(bytes: number): Buffer | undefined {
    const first = this.peek(bytes);
    if (first === undefined) return undefined;
    if (first.length === bytes) this.chunks.shift();
    else this.chunks[0] = first.subarray(bytes);
    this.bufferedBytes -= bytes;
    return first.subarray(0, bytes);
  }
}
