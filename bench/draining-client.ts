// A client that only steps over the messages of a result, so that the server is what is timed.
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { serialize } from "pg-protocol";

const HEADER_BYTES = 5;
const READ_BYTES = 2 ** 20;
const [DATA_ROW, COPY_DATA, ERROR, READY] = [..."DdEZ"].map((letter) => letter.charCodeAt(0));

export interface Drained {
  /** The messages that hold rows, and their bytes. */
  rows: number;
  bytes: number;
}

export class DrainingClient {
  private readonly socket: Socket;
  private readonly header = Buffer.alloc(HEADER_BYTES);
  private headerBytes = 0;
  private bodyLeft = 0;
  private drained: Drained = { rows: 0, bytes: 0 };
  private failed = false;
  private onReady: () => void = () => {};

  private constructor(port: number) {
    const buffer = Buffer.alloc(READ_BYTES);
    const callback = (length: number): boolean => this.read(buffer, length);
    this.socket = connect({ host: "127.0.0.1", port, noDelay: true, onread: { buffer, callback } });
  }

  /** The server must ask for no password. */
  static async open(port: number): Promise<DrainingClient> {
    const client = new DrainingClient(port);
    await client.send("the login", serialize.startup({ user: "postgres", database: "postgres" }));
    return client;
  }

  run(sql: string): Promise<Drained> {
    return this.send(sql, serialize.query(sql));
  }

  /** Runs a statement that `prepare` has named. */
  execute(name: string, values: readonly string[]): Promise<Drained> {
    const bind = serialize.bind({ statement: name, values: [...values] });
    return this.send(name, Buffer.concat([bind, serialize.execute(), serialize.sync()]));
  }

  prepare(name: string, text: string): Promise<Drained> {
    return this.send(text, Buffer.concat([serialize.parse({ name, text }), serialize.sync()]));
  }

  async copyIn(sql: string, chunks: AsyncIterable<Buffer>): Promise<void> {
    const done = this.run(sql);
    for await (const chunk of chunks) {
      if (!this.socket.write(serialize.copyData(chunk))) await once(this.socket, "drain");
    }
    this.socket.write(serialize.copyDone());
    await done;
  }

  close(): void {
    this.socket.end(serialize.end());
  }

  private send(what: string, message: Buffer): Promise<Drained> {
    this.drained = { rows: 0, bytes: 0 };
    this.failed = false;
    this.socket.write(message);
    return new Promise((resolve, reject) => {
      this.onReady = () => (this.failed ? reject(new Error(`${what} failed`)) : resolve(this.drained));
    });
  }

  private read(buffer: Buffer, end: number): true {
    let at = this.bodyLeft;
    while (at < end) {
      if (this.headerBytes === 0 && at + HEADER_BYTES <= end) {
        at += HEADER_BYTES + this.begin(buffer, at);
        continue;
      }
      this.header[this.headerBytes++] = buffer[at++];
      if (this.headerBytes < HEADER_BYTES) continue;
      this.headerBytes = 0;
      at += this.begin(this.header, 0);
    }
    this.bodyLeft = at - end;
    return true;
  }

  /** Takes note of the message whose header is at `at`, and returns the length of its body. */
  private begin(buffer: Buffer, at: number): number {
    const [type, length] = [buffer[at], buffer.readInt32BE(at + 1) - 4];
    if (type === DATA_ROW || type === COPY_DATA) {
      this.drained.rows++;
      this.drained.bytes += length;
    } else if (type === ERROR) this.failed = true;
    else if (type === READY) this.onReady();
    return length;
  }
}
