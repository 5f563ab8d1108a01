// A client that sends any bytes, and spells each message that comes back as one line.
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { serialize } from "pg-protocol";

const NAMES: Readonly<Record<string, string>> = {
  1: "ParseComplete",
  2: "BindComplete",
  3: "CloseComplete",
  C: "CommandComplete",
  D: "DataRow",
  E: "ErrorResponse",
  I: "EmptyQueryResponse",
  K: "BackendKeyData",
  N: "NoticeResponse",
  R: "Authentication",
  S: "ParameterStatus",
  T: "RowDescription",
  Z: "ReadyForQuery",
  n: "NoData",
  s: "PortalSuspended",
  t: "ParameterDescription",
  v: "NegotiateProtocolVersion",
};

function strings(body: Buffer): string[] {
  return body.toString().split("\0").slice(0, -1);
}

function spellRow(body: Buffer): string[] {
  let at = 2;
  return Array.from({ length: body.readInt16BE() }, () => {
    const length = body.readInt32BE(at);
    at += 4 + Math.max(length, 0);
    if (length < 0) return "NULL";
    const cell = body.subarray(at - length, at);
    return /[\p{Cc}\ufffd]/u.test(cell.toString()) ? `0x${cell.toString("hex")}` : `'${cell}'`;
  });
}

/** Name, type OID, length, modifier and format. */
function spellFields(body: Buffer): string[] {
  let at = 2;
  return Array.from({ length: body.readInt16BE() }, () => {
    const end = body.indexOf(0, at);
    const name = body.toString("utf8", at, end);
    at = end + 19;
    const numbers = [body.readInt32BE(end + 7), body.readInt16BE(end + 11), body.readInt32BE(end + 13)];
    return `${name}(${numbers},${body.readInt16BE(end + 17) ? "binary" : "text"})`;
  });
}

function integers(body: Buffer): number[] {
  return Array.from({ length: body.length / 4 }, (_, index) => body.readInt32BE(index * 4));
}

/** Severity, SQLSTATE, message, detail and position. */
function spellReport(body: Buffer): string[] {
  const fields = new Map(strings(body).map((field) => [field[0], field.slice(1).replaceAll("\n", "\\n")]));
  const more = ["D", "P"].filter((code) => fields.has(code)).map((code) => `[${fields.get(code)}]`);
  return [`${fields.get("V")} ${fields.get("C")} ${fields.get("M")}`, ...more];
}

const SPELLERS: Readonly<Record<string, (body: Buffer) => (string | number)[]>> = {
  C: strings,
  D: spellRow,
  E: spellReport,
  K: integers,
  N: spellReport,
  R: integers,
  S: strings,
  T: spellFields,
  Z: (body) => [body.toString()],
  t: (body) => integers(body.subarray(2)),
  v: (body) => [...integers(body.subarray(0, 8)), ...strings(body.subarray(8))],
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

  /** The messages up to one of this name, or up to "Closed" if the server hangs up first. */
  async until(name: string): Promise<string[]> {
    const lines: string[] = [];
    for (;;) {
      const header = await this.bytes(5);
      const body = header && (await this.bytes(header.readInt32BE(1) - 4));
      if (header === undefined || body === undefined) return [...lines, "Closed"];
      const type = String.fromCharCode(header[0]);
      lines.push([NAMES[type], ...(SPELLERS[type]?.(body) ?? [])].join(" ").trimEnd());
      if (NAMES[type] === name) return lines;
    }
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
