// A client that sends any bytes, and spells each message that comes back as one line.
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { type ConnectionOptions, connect as connectTls } from "node:tls";
import { serialize } from "pg-protocol";

const NAMES: Readonly<Record<string, string>> = {
  1: "ParseComplete",
  2: "BindComplete",
  3: "CloseComplete",
  C: "CommandComplete",
  D: "DataRow",
  E: "ErrorResponse",
  G: "CopyInResponse",
  H: "CopyOutResponse",
  I: "EmptyQueryResponse",
  K: "BackendKeyData",
  N: "NoticeResponse",
  R: "Authentication",
  S: "ParameterStatus",
  T: "RowDescription",
  Z: "ReadyForQuery",
  c: "CopyDone",
  d: "CopyData",
  n: "NoData",
  s: "PortalSuspended",
  t: "ParameterDescription",
  v: "NegotiateProtocolVersion",
};

function strings(body: Buffer): string[] {
  return body.toString().split("\0").slice(0, -1);
}

export interface Message {
  readonly name: string;
  readonly body: Buffer;
}

export interface Field {
  readonly name: string;
  readonly oid: number;
  readonly length: number;
  readonly modifier: number;
  readonly format: "text" | "binary";
}

/** The values of a DataRow. */
export function readCells(body: Buffer): (Buffer | null)[] {
  let at = 2;
  return Array.from({ length: body.readInt16BE() }, () => {
    const length = body.readInt32BE(at);
    at += 4 + Math.max(length, 0);
    return length < 0 ? null : body.subarray(at - length, at);
  });
}

/** The columns of a RowDescription. */
export function readFields(body: Buffer): Field[] {
  let at = 2;
  return Array.from({ length: body.readInt16BE() }, () => {
    const end = body.indexOf(0, at);
    const name = body.toString("utf8", at, end);
    at = end + 19;
    return {
      name,
      oid: body.readInt32BE(end + 7),
      length: body.readInt16BE(end + 11),
      modifier: body.readInt32BE(end + 13),
      format: body.readInt16BE(end + 17) ? "binary" : "text",
    };
  });
}

/** The fields of an ErrorResponse or a NoticeResponse, by their one-letter codes. */
export function readReport(body: Buffer): Map<string, string> {
  return new Map(strings(body).map((field) => [field[0], field.slice(1).replaceAll("\n", "\\n")]));
}

function spellRow(body: Buffer): string[] {
  return readCells(body).map((cell) => {
    if (cell === null) return "NULL";
    return /[\p{Cc}\ufffd]/u.test(cell.toString()) ? `0x${cell.toString("hex")}` : `'${cell}'`;
  });
}

function spellFields(body: Buffer): string[] {
  return readFields(body).map(
    ({ name, oid, length, modifier, format }) => `${name}(${[oid, length, modifier, format]})`,
  );
}

function integers(body: Buffer): number[] {
  return Array.from({ length: body.length / 4 }, (_, index) => body.readInt32BE(index * 4));
}

/** Severity, SQLSTATE, message, detail, position, and the place in the data of a COPY. */
function spellReport(body: Buffer): string[] {
  const fields = readReport(body);
  const more = ["D", "P", ...(fields.get("W")?.startsWith("COPY") ? ["W"] : [])]
    .filter((code) => fields.has(code))
    .map((code) => `[${fields.get(code)}]`);
  return [`${fields.get("V")} ${fields.get("C")} ${fields.get("M")}`, ...more];
}

const SPELLERS: Readonly<Record<string, (body: Buffer) => (string | number)[]>> = {
  CommandComplete: strings,
  DataRow: spellRow,
  CopyData: (body) => [
    /[\0\ufffd]/.test(body.toString()) ? `0x${body.toString("hex")}` : JSON.stringify(body.toString()),
  ],
  CopyInResponse: (body) => [body[0], body.readInt16BE(1)],
  CopyOutResponse: (body) => [body[0], body.readInt16BE(1)],
  ErrorResponse: spellReport,
  BackendKeyData: integers,
  NoticeResponse: spellReport,
  Authentication: integers,
  ParameterStatus: strings,
  RowDescription: spellFields,
  ReadyForQuery: (body) => [body.toString()],
  ParameterDescription: (body) => integers(body.subarray(2)),
  NegotiateProtocolVersion: (body) => [...integers(body.subarray(0, 8)), ...strings(body.subarray(8))],
};

export class WireClient {
  readonly socket: Socket;
  private readonly chunks: AsyncIterator<Buffer>;
  private unread = Buffer.alloc(0);

  private constructor(socket: Socket) {
    this.socket = socket;
    this.chunks = socket[Symbol.asyncIterator]();
  }

  static async open(port: number): Promise<WireClient> {
    const socket = connect({ host: "127.0.0.1", port, noDelay: true });
    await once(socket, "connect");
    return new WireClient(socket);
  }

  /** Shakes hands, and returns the client to go on with. */
  async startTls(options: ConnectionOptions): Promise<WireClient> {
    const socket = connectTls({ ...options, socket: this.socket });
    await once(socket, "secureConnect");
    return new WireClient(socket);
  }

  /** Sends a start-up packet, and returns the reply. */
  start(parameters: Readonly<Record<string, string>> = {}): Promise<string[]> {
    return this.exchange(serialize.startup({ user: "postgres", ...parameters }));
  }

  send(...messages: Buffer[]): void {
    this.socket.write(Buffer.concat(messages));
  }

  exchange(...messages: Buffer[]): Promise<string[]> {
    this.send(...messages);
    return this.until("ReadyForQuery");
  }

  /** The messages up to one of these names, or up to "Closed" if the server hangs up first. */
  async until(...names: string[]): Promise<string[]> {
    const lines: string[] = [];
    for (;;) {
      const message = await this.receive();
      if (message === undefined) return [...lines, "Closed"];
      lines.push([message.name, ...(SPELLERS[message.name]?.(message.body) ?? [])].join(" ").trimEnd());
      if (names.includes(message.name)) return lines;
    }
  }

  /** Undefined if the server hangs up first. */
  async receive(): Promise<Message | undefined> {
    const header = await this.bytes(5);
    const body = header && (await this.bytes(header.readInt32BE(1) - 4));
    return header && body && { name: NAMES[String.fromCharCode(header[0])], body };
  }

  /** Undefined if the server hangs up first. */
  async bytes(count: number): Promise<Buffer | undefined> {
    while (this.unread.length < count) {
      const { done, value } = await this.chunks.next();
      if (done) return undefined;
      this.unread = Buffer.concat([this.unread, value]);
    }
    const taken = this.unread.subarray(0, count);
    this.unread = this.unread.subarray(count);
    return taken;
  }
}
