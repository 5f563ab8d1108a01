// The server's view of the tier's tables, beside its own.

import { setTimeout } from "node:timers/promises";
import type { RelationDescription, RelationName } from "../../engine/catalog/description.ts";
import type { Catalog, Glance, Relation, Table } from "../../engine/catalog/relation.ts";
import { type SqlError, toSqlError } from "../../engine/errors.ts";
import type { RemoteTable, RemoteTier } from "../../engine/exec/remote.ts";
import { writtenStatistics } from "../../engine/formats/written.ts";
import { CLOUD_FAILURE_MEMORY_MS, CLOUD_LISTING_TIMEOUT_MS, CLOUD_RECHECK_MS } from "../../engine/limits.ts";
import { memoize } from "../../engine/memoize.ts";
import { positionOf, primaryKeyPositions } from "../../engine/storage/tables/layout.ts";
import { stateOf, type TableEntry, type TableList, type TableSummary, versionOf } from "../protocol.ts";
import type { Connection } from "./connection.ts";
import { ForwardingTier } from "./forward.ts";

export interface CloudTable extends Table {
  readonly remote: RemoteTable;
  readonly entry: TableEntry;
  readonly summary: TableSummary;
}

/** The tables of one commit, by `keyOf`. A table that a commit leaves as it was keeps its entry object. */
type Entries = ReadonlyMap<string, TableEntry>;

function keyOf({ schema, name }: RelationName): string {
  return `${schema}\0${name}`;
}

function tableOf(entry: TableEntry, summary: TableSummary, tier: RemoteTier): CloudTable {
  const { schema, name, segments, definition } = entry;
  const layout = definition?.layout;
  const timestamp = layout?.timestamp === undefined ? undefined : positionOf(layout, layout.timestamp);
  const statistics = summary.columns.map(writtenStatistics);
  return {
    kind: "table",
    schema,
    name,
    entry,
    summary,
    columns: summary.columns.map((column) => ({ name: column.name, type: column.type })),
    estimatedRows: summary.rows,
    primaryKey: layout && primaryKeyPositions(layout),
    timestamp: layout && (timestamp ?? null),
    sortBy: timestamp,
    remote: { tier, name, version: versionOf(entry), id: segments[0], definition },
    statistics: (column) => statistics[column],
    fragments: () => Promise.reject(new Error(`the fragments of "${name}" are known only to the cloud tier`)),
  };
}

function descriptionOf({ schema, name, definition }: TableEntry): RelationDescription {
  return { ...definition?.notes, kind: "table", schema, name };
}

const schemasOf = memoize((entries: Entries) => new Set(Array.from(entries.values(), ({ schema }) => schema)));

/** The same array for as long as neither side changes, so that callers keep what they derived from it. */
const listed = memoize((local: readonly RelationDescription[]) =>
  memoize((entries: Entries): readonly RelationDescription[] => {
    const taken = new Set(local.map(keyOf));
    const shown = [...entries.values()].filter((entry) => !taken.has(keyOf(entry)));
    return [...local, ...shown.map(descriptionOf)];
  }),
);

/** A local table hides a cloud table of its name, and is found without a word to the tier. */
export class CloudCatalog implements Catalog {
  private readonly local: Catalog;
  private readonly connection: Connection;
  private readonly tier: RemoteTier;
  private readonly onFailure: (error: SqlError) => void;
  private readonly tables = new WeakMap<TableEntry, Promise<CloudTable>>();
  private known: { readonly commit?: number; readonly entries: Entries } = { entries: new Map() };
  private check: { readonly done: Promise<void>; until: number } | undefined;
  private isFailing = false;

  /** `onFailure` hears when the tier begins to fail, since listings go on without it. */
  constructor(local: Catalog, connection: Connection, onFailure: (error: SqlError) => void) {
    this.local = local;
    this.connection = connection;
    this.onFailure = onFailure;
    this.tier = new ForwardingTier((path, body, signal) => connection.send("POST", path, { body, signal }));
  }

  async findRelation(schema: string, name: string): Promise<Relation | undefined> {
    const local = await this.local.findRelation(schema, name);
    // A search path is tried from "$user" on, which must not cost every local query a round trip.
    if (local !== undefined || !(schema === "public" || schemasOf(this.known.entries).has(schema))) return local;
    await this.refresh();
    const entry = this.known.entries.get(keyOf({ schema, name }));
    return entry && this.table(entry);
  }

  /** While the tier is down, its tables are listed as they were last seen, after no long wait. */
  async listRelations(): Promise<readonly RelationDescription[]> {
    const refreshed = this.refresh().catch(() => {});
    const waited = this.isFailing ? Promise.race([refreshed, setTimeout(CLOUD_FAILURE_MEMORY_MS)]) : refreshed;
    const [local] = await Promise.all([this.local.listRelations(), waited]);
    return listed(local)(this.known.entries);
  }

  async glance(schema: string, name: string): Promise<Glance | undefined> {
    const local = await this.local.glance?.(schema, name);
    const entry = this.known.entries.get(keyOf({ schema, name }));
    if (local !== undefined || entry === undefined) return local;
    // A tier that is known to be down fails here at once.
    if (!this.tables.has(entry) && this.isFailing) await this.refresh();
    const table = await this.table(entry);
    return { bytes: table.summary.bytes, shape: async () => table };
  }

  /** After a commit of this server's. If it fails, the next look-up tries again. */
  async refreshNow(): Promise<void> {
    this.check = undefined;
    await this.refresh().catch(() => {});
  }

  /** Callers that come within moments of one another share a request. */
  private refresh(): Promise<void> {
    if (this.check === undefined || performance.now() > this.check.until) {
      const check = { done: this.fetchEntries(), until: performance.now() + CLOUD_RECHECK_MS };
      this.check = check;
      check.done.then(
        () => {
          this.isFailing = false;
        },
        (error: unknown) => {
          check.until = performance.now() + CLOUD_FAILURE_MEMORY_MS;
          if (!this.isFailing) this.onFailure(toSqlError(error));
          this.isFailing = true;
        },
      );
    }
    return this.check.done;
  }

  private async fetchEntries(): Promise<void> {
    const asked = this.known;
    const signal = AbortSignal.timeout(CLOUD_LISTING_TIMEOUT_MS);
    const exchange = { parameters: { known: asked.commit }, signal, attempts: 2 };
    const { commit, tables } = await this.connection.json<TableList>("GET", "tables", exchange);
    // The answer to a later request may have come first.
    if (tables === undefined || (this.known !== asked && commit <= (this.known.commit ?? 0))) return;
    const kept = (entry: TableEntry): TableEntry => {
      const before = this.known.entries.get(keyOf(entry));
      return before !== undefined && stateOf(before) === stateOf(entry) ? before : entry;
    };
    this.known = { commit, entries: new Map(tables.map((entry) => [keyOf(entry), kept(entry)])) };
  }

  private table(entry: TableEntry): Promise<CloudTable> {
    let table = this.tables.get(entry);
    if (table === undefined) {
      const described = this.connection.post<TableSummary>("describe", { segments: entry.segments });
      table = described.then((summary) => tableOf(entry, summary, this.tier));
      table.catch(() => this.tables.delete(entry));
      this.tables.set(entry, table);
    }
    return table;
  }
}
