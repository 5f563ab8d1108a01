// A server's writes to the tier.
import type { Table } from "../../engine/catalog/relation.ts";
import type { RemoteChange, RemoteDefinition, RemoteStore } from "../../engine/catalog/remote-store.ts";
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import type { RemoteTier } from "../../engine/exec/remote.ts";
import type { WrittenFile } from "../../engine/formats/written.ts";
import type { RangeStore } from "../../engine/storage/ranges.ts";
import { type Change, versionOf } from "../protocol.ts";
import type { CloudCatalog, CloudTable } from "./catalog.ts";
import { commit } from "./commit.ts";
import { type Connection, mayPass } from "./connection.ts";
import { Uploader } from "./upload.ts";
import { sendTable, sendWritten } from "./written.ts";

export class CloudStore implements RemoteStore {
  private readonly connection: Connection;
  private readonly catalog: CloudCatalog;
  private readonly uploader: Uploader;

  /** `local` has the files that are written. */
  constructor(connection: Connection, catalog: CloudCatalog, local: RangeStore) {
    this.connection = connection;
    this.catalog = catalog;
    this.uploader = new Uploader(connection, local);
  }

  /** A QueryDO reads any list of segments, whether or not it has been committed. */
  extended(table: Table, files: () => Promise<readonly WrittenFile[]>): Table {
    const { entry, remote } = table as CloudTable;
    let version = remote.version;
    let sent: Promise<void> | undefined;
    const send = async (): Promise<void> => {
      version = versionOf({ segments: [...entry.segments, ...(await this.sendRows(table, await files()))] });
    };
    const tier: RemoteTier = {
      accepts: (node) => remote.tier.accepts(node),
      explain: (plan, environment) => remote.tier.explain(plan, environment),
      async *run(plan, run) {
        sent ??= send();
        await sent.catch((error: unknown) => {
          sent = undefined;
          throw error;
        });
        yield* remote.tier.run(plan, run);
      },
    };
    return {
      ...table,
      statistics: () => ({}),
      remote: {
        ...remote,
        tier,
        get version() {
          return version;
        },
      },
    };
  }

  async commit(changes: readonly RemoteChange[]): Promise<void> {
    const sent: Change[] = [];
    for (const change of changes) sent.push(await this.send(change));
    try {
      await commit(this.connection, sent);
    } catch (error) {
      if (!mayPass(error)) throw error;
      const detail = `The cause: ${toSqlError(error).message}.`;
      throw new SqlError(SqlState.statementCompletionUnknown, "could not tell whether the commit took effect", {
        detail,
      });
    } finally {
      await this.catalog.refreshNow();
    }
  }

  private sendRows(table: Table, files: readonly WrittenFile[]): Promise<string[]> {
    const { layout } = (table as CloudTable).entry.definition as RemoteDefinition;
    return sendWritten(this.connection, this.uploader, layout, files);
  }

  private async send(change: RemoteChange): Promise<Change> {
    const { connection, uploader } = this;
    if (change.kind === "create") {
      const { definition, files } = change;
      const { layout } = definition;
      const segments = await sendTable(connection, uploader, layout, files);
      return { kind: "create", schema: layout.schema, name: layout.name, segments, definition };
    }
    const { schema, name, segments } = (change.table as CloudTable).entry;
    const named = { schema, name, first: segments[0] };
    if (change.kind === "drop") return { kind: "drop", ...named };
    return { kind: "append", ...named, segments: await this.sendRows(change.table, change.files) };
  }
}
