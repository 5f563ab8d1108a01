import { randomBytes, timingSafeEqual } from "node:crypto";
import type { Socket } from "node:net";
import type { Logger } from "pino";
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import { STARTUP_TIMEOUT_MS } from "../../engine/limits.ts";
import { type Database, Session } from "../../engine/session/session.ts";
import { type BackendKey, ProtocolError, type StartupMessage } from "../protocol/frontend.ts";
import { Channel } from "./channel.ts";
import { Conversation } from "./conversation.ts";
import { negotiate, receiveRequest } from "./startup.ts";

export interface ConnectionContext {
  readonly database: Database;
  readonly log: Logger;
  /** Hands a CancelRequest to the connection that it names. */
  cancel(key: BackendKey): void;
}

/** The length that protocol 3.0 fixes. */
const SECRET_BYTES = 4;

/** One client, from its first byte until its socket is closed and all that it held is freed. */
export class Connection {
  private readonly key: BackendKey;
  private readonly channel: Channel;
  private readonly context: ConnectionContext;
  private readonly log: Logger;
  private session: Session | undefined;
  /** Never rejects. */
  readonly finished: Promise<void>;

  constructor(socket: Socket, processId: number, context: ConnectionContext) {
    this.key = { processId, secret: randomBytes(SECRET_BYTES) };
    this.context = context;
    this.log = context.log.child({ connection: processId });
    this.channel = new Channel(socket, () =>
      this.session?.interrupt(new SqlError(SqlState.connectionFailure, "connection to client lost")),
    );
    this.finished = this.serve();
  }

  cancel(secret: Uint8Array): void {
    if (secret.length !== SECRET_BYTES || !timingSafeEqual(secret, this.key.secret)) return;
    this.session?.interrupt(new SqlError(SqlState.queryCanceled, "canceling statement due to user request"));
  }

  /** Stops any statement, tells the client why, and hangs up. */
  terminate(reason: SqlError): void {
    this.session?.interrupt(reason);
    this.channel.writer.report("FATAL", reason.fields);
    this.channel.close();
  }

  private async serve(): Promise<void> {
    const stalled = setTimeout(() => this.channel.close(), STARTUP_TIMEOUT_MS);
    try {
      const request = await receiveRequest(this.channel).finally(() => clearTimeout(stalled));
      if (request?.type === "cancelRequest") this.context.cancel(request);
      if (request?.type === "startup") await this.converse(request);
      this.channel.close();
    } catch (thrown) {
      const error =
        thrown instanceof ProtocolError ? new SqlError(SqlState.protocolViolation, thrown.message) : toSqlError(thrown);
      this.log.warn({ code: error.code, err: error.cause }, error.message);
      this.terminate(error);
    }
  }

  private async converse(startup: StartupMessage): Promise<void> {
    const { writer } = this.channel;
    const login = negotiate(startup, this.channel);
    writer.authenticationOk();
    const session = new Session(this.context.database, {
      ...login,
      backendPid: this.key.processId,
      notify: (severity, fields) => writer.report(severity, fields),
    });
    this.session = session;
    this.log.debug({ user: login.user, database: login.database }, "connected");
    try {
      await new Conversation(this.channel, session, this.log).run(this.key);
    } finally {
      session.close();
      this.log.debug("disconnected");
    }
  }
}
