import type { Socket } from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type SecureContext, TLSSocket } from "node:tls";
import { CLOSE_GRACE_MS, READ_AHEAD_BYTES_MAX, SEND_BUFFER_BYTES, TURN_MS } from "../../engine/limits.ts";
import { MessageWriter } from "../protocol/backend.ts";
import { MessageReader } from "../protocol/reader.ts";

export const ALPN_PROTOCOL = "postgresql";

/** The connection has ended, or must end, with nothing more to say to the client. Any message is for the log. */
export class Hangup extends Error {}

/** Messages in and out of one socket, with backpressure in both directions. */
export class Channel {
  readonly writer = new MessageWriter();
  readonly reader = new MessageReader();
  private socket: Socket;
  private readonly onClose: () => void;
  /** Ends the one wait in progress, whether for input or for room to write. */
  private wake: () => void = () => {};
  private turnStart = performance.now();
  private fault: Error | undefined;
  closed = false;

  /** `onClose` is called as soon as the client is gone, even if a statement is running. */
  constructor(socket: Socket, onClose: () => void) {
    this.socket = socket;
    this.onClose = onClose;
    this.listen();
  }

  /** Undefined in the clear. */
  get tls(): TLSSocket | undefined {
    return this.socket instanceof TLSSocket ? this.socket : undefined;
  }

  /** Resolves when the handshake is done. `hello` is as much of it as has been read from the socket already. */
  async startTls(secureContext: SecureContext, hello?: Buffer): Promise<TLSSocket> {
    this.socket.removeAllListeners("data").pause();
    if (hello !== undefined) this.socket.unshift(hello);
    const socket = new TLSSocket(this.socket, { isServer: true, secureContext, ALPNProtocols: [ALPN_PROTOCOL] });
    this.socket = socket;
    this.listen();
    let secure = false;
    socket.once("secure", () => {
      secure = true;
      socket.disableRenegotiation();
      this.wake();
    });
    while (!secure && !this.closed) await this.change();
    if (!secure) throw new Hangup(this.fault && `could not accept SSL connection: ${this.fault.message.trim()}`);
    return socket;
  }

  /** The next message that `read` finds, or undefined once the connection is closed. */
  async receive<Message>(read: (reader: MessageReader) => Message | undefined): Promise<Message | undefined> {
    while (!this.closed) {
      const message = read(this.reader);
      if (message !== undefined) return message;
      this.socket.resume();
      await this.change();
      this.turnStart = performance.now();
    }
    return undefined;
  }

  /** As `receive`, but throws a Hangup without a message once the connection is closed. */
  async expect<Message>(read: (reader: MessageReader) => Message | undefined): Promise<Message> {
    const message = await this.receive(read);
    if (message === undefined) throw new Hangup();
    return message;
  }

  /** Makes a `receive` that is waiting call its `read` again. */
  nudge(): void {
    this.wake();
  }

  flush(): void {
    const bytes = this.writer.take();
    if (bytes.length > 0 && !this.closed) this.socket.write(bytes);
  }

  /** Called between pieces of work: sends what has piled up, waits for a slow client, and lets other connections run. */
  async pace(): Promise<void> {
    if (this.writer.length >= SEND_BUFFER_BYTES) this.flush();
    while (this.socket.writableNeedDrain && !this.closed) await this.change();
    if (performance.now() - this.turnStart < TURN_MS) return;
    await nextTurn();
    this.turnStart = performance.now();
  }

  /** Sends what is left, and hangs up. */
  close(): void {
    this.flush();
    this.closed = true;
    // Closing with input unread would reset the connection, and the client could lose the last error.
    this.socket.removeAllListeners("data").resume().end();
    setTimeout(() => this.socket.destroy(), CLOSE_GRACE_MS).unref();
    this.wake();
  }

  private listen(): void {
    const { socket } = this;
    socket.on("data", (chunk: Buffer) => {
      this.reader.push(chunk);
      // Reading goes on during a statement, since that is how a disconnect shows.
      if (this.reader.bufferedBytes > READ_AHEAD_BYTES_MAX) socket.pause();
      this.wake();
    });
    socket.on("drain", () => this.wake());
    for (const event of ["end", "error", "close"]) {
      socket.on(event, (fault: unknown) => {
        if (fault instanceof Error) this.fault ??= fault;
        this.closed = true;
        this.onClose();
        this.wake();
      });
    }
  }

  private change(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }
}
