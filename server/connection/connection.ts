import { randomBytes, timingSafeEqual } from "node:crypto";
import type { Socket } from "node:net";
import type { Logger } from "pino";
import type { Backend } from "../../engine/catalog/activity.ts";
import type { Addresses, BackendSignal } from "../../engine/environment.ts";
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import { clockTimestamp } from "../../engine/functions/datetime/clock.ts";
import { findLoginRole } from "../../engine/security/login.ts";
import type { Verifier } from "../../engine/security/verifier.ts";
import { type Database, Session } from "../../engine/session/session.ts";
import { authenticate } from "../login/authenticate.ts";
import { describeTls, type TlsIdentity } from "../login/tls.ts";
import { LengthError, ProtocolError } from "../protocol/frontend.ts";
import type { BackendList, Member } from "./backends.ts";
import { Channel, Hangup } from "./channel.ts";
import { Conversation } from "./conversation.ts";
import { receiveRequest } from "./encryption.ts";
import { Progress } from "./progress.ts";
import { type Login, negotiate } from "./startup.ts";

export interface LoginPolicy {
  /** Without one, the owner needs no password. */
  readonly ownerVerifier?: Verifier;
  readonly tls?: TlsIdentity;
  readonly connectionsMax: number;
  /** From a client's first byte to the end of its login. */
  readonly timeoutMs: number;
}

export interface ConnectionContext {
  readonly database: Database;
  readonly backends: BackendList;
  readonly policy: LoginPolicy;
  readonly log: Logger;
}

/** A socket that listens on both families spells an IPv4 address as IPv6. */
function plainAddress(address = ""): string {
  return address.replace(/^::ffff:(?=\d+\.)|%.*/g, "");
}

/** One client, from its first byte until its socket is closed and all that it held is freed. */
export class Connection implements Member {
  readonly processId: number;
  private readonly channel: Channel;
  private readonly context: ConnectionContext;
  private readonly log: Logger;
  private readonly addresses: Addresses;
  private readonly start = clockTimestamp();
  private readonly progress = new Progress();
  private secret: Uint8Array = new Uint8Array();
  private identity: Pick<Backend, "user" | "database" | "createdRole"> | undefined;
  private session: Session | undefined;
  /** Never rejects. */
  readonly finished: Promise<void>;

  constructor(socket: Socket, context: ConnectionContext) {
    this.processId = context.backends.nextProcessId();
    this.context = context;
    this.log = context.log.child({ connection: this.processId });
    this.addresses = {
      clientAddress: plainAddress(socket.remoteAddress),
      clientPort: socket.remotePort ?? 0,
      serverAddress: plainAddress(socket.localAddress),
      serverPort: socket.localPort ?? 0,
    };
    this.channel = new Channel(socket, () => {
      context.backends.remove(this);
      this.session?.interrupt(new SqlError(SqlState.connectionFailure, "connection to client lost"));
    });
    context.backends.add(this);
    this.finished = this.serve();
  }

  describe(): Backend | undefined {
    const { identity, session, channel } = this;
    if (identity === undefined || session === undefined) return undefined;
    return {
      ...identity,
      ...this.addresses,
      ...this.progress.report(session),
      pid: this.processId,
      applicationName: session.settings.values.application_name,
      tls: channel.tls && describeTls(channel.tls),
      backendStart: this.start,
    };
  }

  hasSecret(secret: Uint8Array): boolean {
    return secret.length === this.secret.length && timingSafeEqual(secret, this.secret);
  }

  signal(signal: BackendSignal): void {
    if (signal === "cancel") {
      this.session?.interrupt(new SqlError(SqlState.queryCanceled, "canceling statement due to user request"));
    } else {
      this.terminate(new SqlError(SqlState.adminShutdown, "terminating connection due to administrator command"));
    }
  }

  abandon(reason: string): void {
    if (reason !== "") this.log.warn({ client: this.addresses.clientAddress }, reason);
    this.close();
  }

  /** Stops any statement, tells the client why, and hangs up. */
  private terminate(reason: SqlError): void {
    this.session?.interrupt(reason);
    this.channel.writer.report("FATAL", reason.fields);
    this.close();
  }

  private close(): void {
    this.context.backends.remove(this);
    this.channel.close();
  }

  private async serve(): Promise<void> {
    const stalled = setTimeout(
      () => this.abandon("canceling authentication due to timeout"),
      this.context.policy.timeoutMs,
    );
    try {
      const login = await this.logIn().finally(() => clearTimeout(stalled));
      if (login !== undefined) await this.converse(login);
      this.close();
    } catch (thrown) {
      // What opens with an impossible length is no Postgres client, and would not understand an answer.
      const isStranger = thrown instanceof LengthError && this.session === undefined;
      if (thrown instanceof Hangup || isStranger) return this.abandon(thrown.message);
      const error =
        thrown instanceof ProtocolError ? new SqlError(SqlState.protocolViolation, thrown.message) : toSqlError(thrown);
      this.log.warn({ client: this.addresses.clientAddress, code: error.code, err: error.cause }, error.message);
      this.terminate(error);
    }
  }

  /** Undefined if the client came only to cancel another's statement. */
  private async logIn(): Promise<Login | undefined> {
    const { channel } = this;
    const { database, backends, policy } = this.context;
    const request = await receiveRequest(channel, policy.tls);
    if (request.type === "cancelRequest") return void backends.cancel(request);
    const login = negotiate(request, channel.writer);
    backends.checkRoom();
    const applicant = { user: login.user, role: await findLoginRole(login.user, database.store) };
    await authenticate(applicant, policy.ownerVerifier, channel, channel.tls && policy.tls?.endPoint);
    if (channel.closed) throw new Hangup();
    backends.admit(this, applicant);
    this.identity = { user: login.user, database: login.database, createdRole: applicant.role !== undefined };
    return login;
  }

  private async converse({ user, database, settings, secretBytes }: Login): Promise<void> {
    const { channel, processId, addresses, log } = this;
    const session = new Session(this.context.database, {
      user,
      createdRole: this.identity?.createdRole,
      database,
      settings,
      addresses,
      backendPid: processId,
      notify: (severity, fields) => channel.writer.report(severity, fields),
    });
    this.session = session;
    this.secret = randomBytes(secretBytes);
    log.debug({ user, database, client: addresses.clientAddress, tls: channel.tls !== undefined }, "connected");
    try {
      await new Conversation(channel, session, this.progress, log).run({ processId, secret: this.secret });
    } finally {
      session.close();
      log.debug("disconnected");
    }
  }
}
