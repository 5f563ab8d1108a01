import { LARGE_MESSAGE_BYTES_MAX, SMALL_MESSAGE_BYTES_MAX } from "../../engine/limits.ts";
import {
  decodeMessage,
  decodeOpening,
  type FrontendMessage,
  isMessageType,
  LengthError,
  type NameDecoder,
  type OpeningMessage,
  ProtocolError,
} from "./frontend.ts";

/** The messages that carry SQL or data. */
const LARGE_TYPES = "QPBFd";
const SASL_RESPONSE = "p".charCodeAt(0);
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

  get firstByte(): number | undefined {
    return this.peek(1)?.[0];
  }

  /** All that has arrived and not been read. */
  takeAll(): Buffer {
    this.bufferedBytes = 0;
    return Buffer.concat(this.chunks.splice(0));
  }

  /** Undefined until a whole packet has arrived. */
  nextOpening(): OpeningMessage | undefined {
    const length = this.peek(LENGTH_BYTES)?.readInt32BE();
    if (length === undefined) return undefined;
    if (length < 2 * LENGTH_BYTES || length > SMALL_MESSAGE_BYTES_MAX) {
      throw new LengthError("invalid length of startup packet");
    }
    const packet = this.take(length);
    return packet && decodeOpening(packet.subarray(LENGTH_BYTES));
  }

  /** Undefined until a whole message has arrived. */
  next(decodeName?: NameDecoder): FrontendMessage | undefined {
    const type = this.firstByte;
    if (type === undefined) return undefined;
    const letter = String.fromCharCode(type);
    if (!isMessageType(letter)) throw new ProtocolError(`invalid frontend message type ${type}`);
    const body = this.takeBody(LARGE_TYPES.includes(letter) ? LARGE_MESSAGE_BYTES_MAX : SMALL_MESSAGE_BYTES_MAX);
    return body && decodeMessage(letter, body, decodeName);
  }

  /** The body of the only kind of message that may come during a login. Undefined until all of it has arrived. */
  nextSaslResponse(): Buffer | undefined {
    const type = this.firstByte;
    if (type === undefined || type === SASL_RESPONSE) return this.takeBody(SMALL_MESSAGE_BYTES_MAX);
    throw new ProtocolError(`expected SASL response, got message type ${type}`);
  }

  private takeBody(lengthMax: number): Buffer | undefined {
    const length = this.peek(1 + LENGTH_BYTES)?.readInt32BE(1);
    if (length === undefined) return undefined;
    if (length < LENGTH_BYTES || length > lengthMax) throw new LengthError("invalid message length");
    return this.take(1 + length)?.subarray(1 + LENGTH_BYTES);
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
