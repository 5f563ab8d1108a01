// `colonnade cloud push` and `colonnade cloud register`.

import { BucketStore } from "../../cloud/client/bucket-store.ts";
import type { Connection } from "../../cloud/client/connection.ts";
import { filesOf, findFiles, type Published, Publisher, type TableFiles } from "../../cloud/client/publish.ts";
import { Uploader } from "../../cloud/client/upload.ts";
import type { TableList } from "../../cloud/protocol.ts";
import type { RelationName } from "../../engine/catalog/description.ts";
import { FolderCatalog } from "../../engine/catalog/folder.ts";
import { SqlState, toSqlError } from "../../engine/errors.ts";
import { mapFiles } from "../../engine/storage/map-files.ts";
import { loadKernelsAlone } from "../host/node-host.ts";
import { connectToCloud } from "./cloud-connection.ts";
import { withDatabase } from "./database.ts";
import { LocalTables } from "./local-tables.ts";
import type { PublishOptions } from "./options.ts";
import { ProgressBar, spellBytes } from "./progress-bar.ts";

function spellName({ schema, name }: RelationName): string {
  return `${schema}.${name}`;
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

function spellOutcome(table: TableFiles, { summary, wasCurrent }: Published): string {
  const { rows, bytes, partitionColumns } = summary;
  const facts = [counted(rows, "row"), counted(filesOf(table).length, "file"), spellBytes(bytes)];
  if (partitionColumns.length > 0) facts.push(`partitioned by ${partitionColumns.join(" and ")}`);
  return `${facts.join(", ")}${wasCurrent ? " (unchanged)" : ""}`;
}

/** One run of either command. A table that fails is reported, and the others go on. */
class Publication {
  private readonly connection: Connection;
  private readonly options: PublishOptions;
  private readonly failed: string[] = [];
  bar: ProgressBar | undefined;

  constructor(connection: Connection, options: PublishOptions) {
    this.connection = connection;
    this.options = options;
  }

  /** Of those among `names` that the options ask for. */
  async find(names: readonly RelationName[], find: (name: RelationName) => Promise<TableFiles>): Promise<TableFiles[]> {
    return (await mapFiles(this.chosen(names), (name) => this.attempt(name, () => find(name)))).flat();
  }

  async publish(tables: readonly TableFiles[], publisher: Publisher): Promise<void> {
    const { tables: current = [] } = await this.connection.json<TableList>("GET", "tables");
    const publish = async (table: TableFiles): Promise<string[]> => {
      const entry = current.find(({ schema, name }) => schema === table.schema && name === table.name);
      const published = await publisher.publish(table, entry);
      this.bar?.clear();
      console.log(`${spellName(table)}: ${spellOutcome(table, published)}`);
      return published.summary.columns.map(({ name }) => name);
    };
    const columns = await mapFiles(tables, (table) => this.attempt(table, () => publish(table))).finally(() =>
      this.bar?.clear(),
    );
    for (const column of this.options.partitionBy.filter((each) => !columns.flat(2).includes(each))) {
      console.error(`warning: no table has a column "${column}" to partition by`);
    }
  }

  finish(summary: string): void {
    console.log(summary);
    if (this.failed.length > 0) throw new Error(`left out: ${this.failed.sort().join(", ")}`);
  }

  private chosen(all: readonly RelationName[]): readonly RelationName[] {
    const { table: wanted } = this.options;
    const spellings = (name: RelationName): string[] => [
      spellName(name),
      ...(name.schema === "public" ? [name.name] : []),
    ];
    if (all.length === 0) console.error("warning: the folder holds no table");
    const missing = wanted.find((each) => !all.some((name) => spellings(name).includes(each)));
    if (missing !== undefined) throw new Error(`there is no table "${missing}"`);
    return wanted.length === 0 ? all : all.filter((name) => spellings(name).some((each) => wanted.includes(each)));
  }

  /** Gives nothing if the table fails. A tier that cannot be reached would fail them all, and so ends the run. */
  private async attempt<T>(name: RelationName, work: () => Promise<T>): Promise<T[]> {
    try {
      return [await work()];
    } catch (thrown) {
      const error = toSqlError(thrown);
      if (error.code === SqlState.unableToConnect) throw error;
      this.bar?.clear();
      console.error(`error: ${spellName(name)}: ${error.message}`);
      this.failed.push(spellName(name));
      return [];
    }
  }
}

export async function push(directory: string, options: PublishOptions): Promise<void> {
  const connection = connectToCloud(options.cloud);
  const publication = new Publication(connection, options);
  await withDatabase(
    directory,
    { ...options, cloud: undefined },
    { isServer: false, warn: console.error },
    async (database, folder) => {
      const local = new LocalTables(database, folder);
      const tables = await publication.find(await local.names(), (name) => local.files(name));
      const total = tables.flatMap(filesOf).reduce((sum, { size }) => sum + size, 0);
      const bytes = { sent: 0, found: 0 };
      publication.bar = new ProgressBar(total);
      const uploader = new Uploader(connection, folder.store, (size, wasSent) => {
        bytes[wasSent ? "sent" : "found"] += size;
        publication.bar?.advance(size);
      });
      await publication.publish(tables, new Publisher(connection, folder, options.partitionBy, uploader));
      publication.finish(`Uploaded ${spellBytes(bytes.sent)}; ${spellBytes(bytes.found)} was there already.`);
    },
  );
}

export async function register(prefix: string, options: PublishOptions): Promise<void> {
  const connection = connectToCloud(options.cloud);
  const publication = new Publication(connection, options);
  await loadKernelsAlone(options.memory);
  const store = new BucketStore(connection);
  const root = prefix.replace(/^\/+/, "").replace(/[^/]$/, "$&/");
  const folder = { store, root, catalog: new FolderCatalog(store, undefined, undefined, { root, isRemote: true }) };
  const tables = await publication.find(await folder.catalog.listRelations(), (name) => findFiles(folder, name));
  await publication.publish(tables, new Publisher(connection, folder, options.partitionBy));
  publication.finish(`Found ${counted(tables.length, "table")} under "${root}".`);
}
