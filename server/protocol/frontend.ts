// What a client sends. SQL text and parameters stay bytes, since a bad encoding there fails only the statement.

/** The client has broken the protocol, and its connection cannot go on. */
export class ProtocolError extends Error {}

/** A message is longer, or shorter, than its kind can be. */
export class LengthError extends ProtocolError {}

export interface StartupMessage {
  readonly type: "startup";
  readonly major: number;
  readonly minor: number;
  readonly parameters: ReadonlyMap<string, string>;
}

export interface BackendKey {
  readonly processId: number;
  readonly secret: Uint8Array;
}

/** The packets that open a connection, which have no type byte. */
export type OpeningMessage =
  StartupMessage | { readonly type: "sslRequest" | "gssRequest" } | ({ readonly type: "cancelRequest" } & BackendKey);

export interface ParseMessage {
  readonly type: "parse";
  readonly statement: string;
  readonly sql: Uint8Array;
  readonly parameterOids: readonly number[];
}

export interface BindMessage {
  readonly type: "bind";
  readonly portal: string;
  readonly statement: string;
  readonly parameterFormats: readonly number[];
  readonly parameters: readonly (Uint8Array | null)[];
  readonly resultFormats: readonly number[];
}

export interface TargetMessage {
  readonly type: "describe" | "close";
  readonly target: "statement" | "portal";
  readonly name: string;
}

export type FrontendMessage =
  | { readonly type: "query"; readonly sql: Uint8Array }
  | ParseMessage
  | BindMessage
  | TargetMessage
  | { readonly type: "execute"; readonly portal: string; readonly rowsMax: number }
  | { readonly type: "copyData"; readonly data: Uint8Array }
  | { readonly type: "copyFail"; readonly reason: string }
  | { readonly type: "sync" | "flush" | "terminate" | "functionCall" | "copyDone" };

/** Reads the name of a statement or a portal. It must not throw. */
export type NameDecoder = (bytes: Buffer) => string;

const CANCEL_REQUEST_CODE = 80877102;
const SSL_REQUEST_CODE = 80877103;
const GSS_REQUEST_CODE = 80877104;

/** The fields of one message, in order. What it returns are views of the message's bytes. */
class Fields {
  private readonly body: Buffer;
  private at = 0;
  private readonly decodeName: NameDecoder;

  constructor(body: Buffer, decodeName: NameDecoder = String) {
    this.decodeName = decodeName;
    this.body = body;
  }

  bytes(length: number): Buffer {
    return this.body.subarray(this.skip(length), this.at);
  }

  /** Returns where the skipped bytes begin. */
  private skip(length: number): number {
    if (length < 0 || length > this.body.length - this.at) throw new ProtocolError("insufficient data left in message");
    this.at += length;
    return this.at - length;
  }

  rest(): Buffer {
    return this.bytes(this.body.length - this.at);
  }

  uint16(): number {
    return this.body.readUInt16BE(this.skip(2));
  }

  int32(): number {
    return this.body.readInt32BE(this.skip(4));
  }

  terminated(): Buffer {
    const end = this.body.indexOf(0, this.at);
    if (end < 0) throw new ProtocolError("invalid string in message");
    return this.body.subarray(this.skip(end + 1 - this.at), end);
  }

  name(): string {
    return this.decodeName(this.terminated());
  }

  /** Preceded by its length, or by -1 for NULL. */
  value(): Buffer | null {
    const length = this.int32();
    return length === -1 ? null : this.bytes(length);
  }

  list<T>(item: () => T): T[] {
    const items: T[] = [];
    for (let left = this.uint16(); left > 0; left--) items.push(item());
    return items;
  }

  finish(): void {
    if (this.at !== this.body.length) throw new ProtocolError("invalid message format");
  }
}

function decodeTarget(type: TargetMessage["type"], fields: Fields): TargetMessage {
  const [code] = fields.bytes(1);
  const letter = String.fromCharCode(code);
  if (letter !== "S" && letter !== "P") {
    throw new ProtocolError(`invalid ${type.toUpperCase()} message subtype ${code}`);
  }
  return { type, target: letter === "S" ? "statement" : "portal", name: fields.name() };
}

function skipBody(type: "functionCall" | "copyDone", fields: Fields): FrontendMessage {
  fields.rest();
  return { type };
}

const DECODERS: Readonly<Record<string, (fields: Fields) => FrontendMessage>> = {
  Q: (fields) => ({ type: "query", sql: fields.terminated() }),
  P: (fields) => ({
    type: "parse",
    statement: fields.name(),
    sql: fields.terminated(),
    parameterOids: fields.list(() => fields.int32() >>> 0),
  }),
  B: (fields) => ({
    type: "bind",
    portal: fields.name(),
    statement: fields.name(),
    parameterFormats: fields.list(() => fields.uint16()),
    parameters: fields.list(() => fields.value()),
    resultFormats: fields.list(() => fields.uint16()),
  }),
  D: (fields) => decodeTarget("describe", fields),
  C: (fields) => decodeTarget("close", fields),
  E: (fields) => ({ type: "execute", portal: fields.name(), rowsMax: fields.int32() }),
  S: () => ({ type: "sync" }),
  H: () => ({ type: "flush" }),
  X: () => ({ type: "terminate" }),
  F: (fields) => skipBody("functionCall", fields),
  d: (fields) => ({ type: "copyData", data: fields.rest() }),
  c: (fields) => skipBody("copyDone", fields),
  f: (fields) => ({ type: "copyFail", reason: fields.name() }),
};

export function isMessageType(letter: string): boolean {
  return letter in DECODERS;
}

function decodeWhole<T>(body: Buffer, decode: (fields: Fields) => T, decodeName?: NameDecoder): T {
  const fields = new Fields(body, decodeName);
  const message = decode(fields);
  fields.finish();
  return message;
}

export function decodeMessage(letter: string, body: Buffer, decodeName?: NameDecoder): FrontendMessage {
  return decodeWhole(body, DECODERS[letter], decodeName);
}

/** A SASLInitialResponse. */
export function decodeSaslStart(body: Buffer): { mechanism: string; response: Buffer | null } {
  return decodeWhole(body, (fields) => ({ mechanism: fields.name(), response: fields.value() }));
}

function decodeStartup(version: number, fields: Fields): StartupMessage {
  const major = version >>> 16;
  const parameters = new Map<string, string>();
  // Other major versions have other layouts, and are refused by their number alone.
  if (major !== 3) fields.rest();
  else for (let name = fields.name(); name !== ""; name = fields.name()) parameters.set(name, fields.name());
  return { type: "startup", major, minor: version & 0xffff, parameters };
}

export function decodeOpening(body: Buffer): OpeningMessage {
  return decodeWhole<OpeningMessage>(body, (fields) => {
    const code = fields.int32();
    if (code === SSL_REQUEST_CODE) return { type: "sslRequest" };
    if (code === GSS_REQUEST_CODE) return { type: "gssRequest" };
    if (code === CANCEL_REQUEST_CODE)
      return { type: "cancelRequest", processId: fields.int32(), secret: fields.rest() };
    return decodeStartup(code, fields);
  });
}
