import type { Logger } from "pino";
import { relationOid } from "../../engine/catalog/system/catalog.ts";
import { notSupported, SqlState, toSqlError } from "../../engine/errors.ts";
import { redactPasswords } from "../../engine/security/redact.ts";
import type { Portal } from "../../engine/session/portal.ts";
import type { ResultReceiver, Session } from "../../engine/session/session.ts";
import type { Settings } from "../../engine/session/settings/settings.ts";
import type { ResultField } from "../../engine/sql/index.ts";
import { definitionOf, modifierOf, oidOf } from "../../engine/types/registry.ts";
import { decodeFrom } from "../../engine/types/string/encodings.ts";
import { Format, type MessageWriter } from "../protocol/backend.ts";
import {
  type BackendKey,
  type BindMessage,
  type FrontendMessage,
  type ParseMessage,
  ProtocolError,
  type TargetMessage,
} from "../protocol/frontend.ts";
import type { Channel } from "./channel.ts";
import { declaredType, readParameters, resultFormats } from "./parameters.ts";
import type { Progress } from "./progress.ts";
import { receiveMessage } from "./receive.ts";
import { wireClient } from "./wire-client.ts";

/** The messages that are answered with ReadyForQuery. */
const CYCLE_ENDS: readonly FrontendMessage["type"][] = ["query", "sync", "functionCall"];

const SYNC = "S".charCodeAt(0);

/** A connection after start-up: answers the messages of the simple and the extended protocol, in order. */
export class Conversation {
  private readonly channel: Channel;
  private readonly writer: MessageWriter;
  private readonly session: Session;
  private readonly progress: Progress;
  private readonly log: Logger;
  private readonly client: ResultReceiver;
  /** As each portal's Bind asked. */
  private readonly formats = new WeakMap<Portal, readonly Format[]>();
  /** The settings as the client knows them. */
  private reported: Settings | undefined;
  private skippingToSync = false;
  private idleTimer: NodeJS.Timeout | undefined;

  constructor(channel: Channel, session: Session, progress: Progress, log: Logger) {
    this.channel = channel;
    this.writer = channel.writer;
    this.session = session;
    this.progress = progress;
    this.log = log;
    this.client = {
      ...wireClient(channel, (portal) => this.formatsOf(portal)),
      begin: async (portal) => {
        await channel.pace();
        if (portal.fields !== undefined) this.describeRows(portal.fields, this.formatsOf(portal));
      },
      complete: (portal, tag) => this.complete(portal, tag),
    };
    this.writer.encoding = () => session.settings.values.client_encoding;
  }

  /** Until the client leaves. Throws a ProtocolError if it sends something malformed. */
  async run(key: BackendKey): Promise<void> {
    this.reportSettings();
    this.writer.backendKeyData(key);
    this.ready();
    for (;;) {
      const message = await receiveMessage(this.channel);
      clearTimeout(this.idleTimer);
      if (message === undefined || message.type === "terminate") return;
      if (this.skippingToSync && message.type !== "sync") continue;
      try {
        await this.answer(message);
      } catch (error) {
        this.fail(error);
      }
      if (CYCLE_ENDS.includes(message.type)) this.ready();
      await this.channel.pace();
    }
  }

  private reportSettings(): void {
    const { settings } = this.session;
    for (const [name, value] of settings.reportedSince(this.reported)) this.writer.parameterStatus(name, value);
    this.reported = settings;
  }

  private ready(): void {
    this.skippingToSync = false;
    this.reportSettings();
    this.progress.idle();
    this.writer.readyForQuery(this.session.status);
    this.channel.flush();
    const inTransaction = this.session.status !== "I";
    const timeoutMs = this.session.settings.idleTimeoutMs(inTransaction);
    if (timeoutMs > 0) this.idleTimer = setTimeout(() => this.dropIdle(inTransaction), timeoutMs);
  }

  private dropIdle(inTransaction: boolean): void {
    this.writer.report("FATAL", {
      code: inTransaction ? SqlState.idleInTransactionSessionTimeout : SqlState.idleSessionTimeout,
      message: `terminating connection due to idle-${inTransaction ? "in-transaction" : "session"} timeout`,
    });
    this.channel.close();
  }

  private fail(thrown: unknown): void {
    if (thrown instanceof ProtocolError) throw thrown;
    const error = toSqlError(thrown);
    if (error.code === SqlState.internalError) this.log.error({ err: thrown }, "internal error");
    else this.log.debug({ code: error.code }, error.message);
    this.session.fail();
    this.skippingToSync = true;
    this.writer.report("ERROR", error.fields);
    // A Flush that the client is counting on will be skipped.
    this.channel.flush();
  }

  private answer(message: FrontendMessage): Promise<void> | void {
    switch (message.type) {
      case "query":
        return this.query(decodeFrom(message.sql, this.writer.encoding()));
      case "parse":
        return this.parse(message);
      case "bind":
        return this.bind(message);
      case "describe":
        return message.target === "portal" ? this.describePortal(message) : this.describeStatement(message);
      case "execute":
        return this.execute(this.session.portals.get(message.portal), message.rowsMax);
      case "close":
        (message.target === "portal" ? this.session.portals : this.session.statements).remove(message.name);
        return this.writer.signal("closeComplete");
      case "sync":
        return this.session.sync();
      case "flush":
        return this.channel.flush();
      case "functionCall":
        throw notSupported("the function call protocol");
      default:
        // Data may still be arriving for a COPY that has failed, and the protocol says to drop it.
        return;
    }
  }

  private trace(message: string, sql: string): void {
    if (this.log.isLevelEnabled("trace")) this.log.trace({ sql: redactPasswords(sql) }, message);
  }

  private query(sql: string): Promise<void> {
    this.progress.running(sql);
    this.trace("query", sql);
    return this.session.query(sql, this.client);
  }

  private async parse(message: ParseMessage): Promise<void> {
    const sql = decodeFrom(message.sql, this.writer.encoding());
    this.progress.running(sql);
    await this.session.prepare(message.statement, sql, message.parameterOids.map(declaredType));
    this.writer.signal("parseComplete");
  }

  private async bind(message: BindMessage): Promise<void> {
    const prepared = this.session.statements.get(message.statement);
    this.progress.running(prepared.statement?.source ?? "");
    this.trace("bind", prepared.statement?.source ?? "");
    const portal = await this.session.bind(message.portal, prepared, (environment) =>
      readParameters(message, prepared, environment),
    );
    this.formats.set(portal, resultFormats(message, portal));
    this.writer.signal("bindComplete");
  }

  private describeStatement({ name }: TargetMessage): void {
    const { statement, parameterTypes, fields } = this.session.statements.get(name);
    if (fields !== undefined) this.session.checkRunnable(statement);
    this.writer.parameterDescription(parameterTypes.map(oidOf));
    this.describeRows(fields);
  }

  private describePortal({ name }: TargetMessage): void {
    const portal = this.session.portals.get(name);
    if (portal.fields !== undefined) this.session.checkRunnable(portal.statement);
    this.describeRows(portal.fields, this.formatsOf(portal));
  }

  private describeRows(fields: readonly ResultField[] | undefined, formats: readonly Format[] = []): void {
    const described = fields?.map(({ name, type, origin }, index) => ({
      name,
      tableOid: origin ? relationOid(origin.relation) : 0,
      columnNumber: origin ? origin.position + 1 : 0,
      typeOid: oidOf(type),
      typeLength: definitionOf(type).length,
      typeModifier: modifierOf(type),
      format: formats[index] ?? Format.text,
    }));
    if (described === undefined) this.writer.signal("noData");
    else this.writer.rowDescription(described);
  }

  private async execute(portal: Portal, rowsMax: number): Promise<void> {
    this.progress.running(portal.statement?.source ?? "");
    const isLast = this.channel.reader.firstByte === SYNC;
    const tag = await this.session.execute(portal, rowsMax > 0 ? rowsMax : Infinity, this.client, isLast);
    if (tag === undefined) this.writer.signal("portalSuspended");
    else this.complete(portal, tag);
  }

  private complete({ statement }: Portal, tag: string): void {
    if (statement === undefined) this.writer.signal("emptyQueryResponse");
    else this.writer.commandComplete(tag);
  }

  private formatsOf(portal: Portal): readonly Format[] {
    const format = portal.binary ? Format.binary : Format.text;
    return this.formats.get(portal) ?? (portal.fields ?? []).map(() => format);
  }
}
