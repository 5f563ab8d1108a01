import { namingFile } from "../../storage/naming-file.ts";
import type { Site, SnapshotSummary, StoredTable } from "../table-format.ts";
import { IcebergContents } from "./contents.ts";
import type { LoadedTable } from "./manifests.ts";
import { chooseSnapshot, type Metadata } from "./metadata.ts";
import { columnsOf } from "./schema.ts";

function summariesOf({ snapshots, current, refs }: Metadata): SnapshotSummary[] {
  return snapshots
    .toSorted((a, b) => Number(a.sequenceNumber - b.sequenceNumber || a.committedAt - b.committedAt))
    .map(({ id, parentId, sequenceNumber, committedAt, summary: { operation = null, ...properties } }) => ({
      id,
      parentId,
      sequenceNumber,
      committedAt,
      operation,
      isCurrent: id === current?.id,
      refs: [...refs].flatMap(([name, ref]) => (ref.id === id ? [name] : [])).sort(),
      properties,
    }));
}

/** `load` gives the same metadata for as long as `version` stands. */
export function icebergTable(site: Site, version: string, load: () => Promise<LoadedTable>): StoredTable {
  return {
    version,
    async outline() {
      const { key, metadata } = await load();
      const total = (what: string): number => Number(metadata.current?.summary[`total-${what}`]) || 0;
      const columns = await namingFile(key, async () => columnsOf(metadata.currentSchema));
      return { columns, estimatedRows: total("records"), bytes: total("files-size") };
    },
    async open(asOf) {
      const table = await load();
      const { snapshot, fields } = chooseSnapshot(table.metadata, asOf);
      return IcebergContents.open(site, table, fields, snapshot);
    },
    snapshots: async () => summariesOf((await load()).metadata),
  };
}
