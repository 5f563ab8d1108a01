import { withArena } from "../../wasm/index.ts";
import { Batch } from "../columnar/batch.ts";
import { encodeFrame } from "../columnar/qmcb/index.ts";
import { vectorOf } from "../columnar/values.ts";
import { MEMORY, type MemoryFragment } from "../formats/memory.ts";
import type { SnapshotSummary } from "../formats/table-format.ts";
import { objectOf } from "../types/json/jsonb.ts";
import { arrayOf, BOOL, type Field, INT8, JSONB, TEXT, TIMESTAMPTZ } from "../types/type.ts";
import type { SqlArray, Value } from "../types/value.ts";
import type { RelationName } from "./description.ts";
import type { Table } from "./relation.ts";

function textArray(elements: readonly string[]): SqlArray {
  return { dimensions: elements.length === 0 ? [] : [{ length: elements.length, lowerBound: 1 }], elements };
}

const COLUMNS: readonly (Field & { readonly of: (snapshot: SnapshotSummary) => Value })[] = [
  { name: "snapshot_id", type: INT8, of: ({ id }) => id },
  { name: "parent_id", type: INT8, of: ({ parentId }) => parentId },
  { name: "sequence_number", type: INT8, of: ({ sequenceNumber }) => sequenceNumber },
  { name: "committed_at", type: TIMESTAMPTZ, of: ({ committedAt }) => committedAt },
  { name: "operation", type: TEXT, of: ({ operation }) => operation },
  { name: "is_current", type: BOOL, of: ({ isCurrent }) => isCurrent },
  { name: "refs", type: arrayOf(TEXT), of: ({ refs }) => textArray(refs) },
  { name: "summary", type: JSONB, of: ({ properties }) => ({ root: objectOf(Object.entries(properties)) }) },
];

/** A table's snapshots, as a table. */
export function snapshotList({ schema, name }: RelationName, snapshots: readonly SnapshotSummary[]): Table {
  const columns = COLUMNS.map((column) => ({ name: column.name, type: column.type }));
  const rows = snapshots.length;
  const frame = withArena((arena) => {
    const vectors = COLUMNS.map(({ type, of }) => vectorOf(snapshots.map(of), type, arena));
    return encodeFrame(
      columns.map((column) => column.name),
      Batch.of(rows, vectors),
    );
  });
  const fragment: MemoryFragment = { format: MEMORY, rows, ordinal: 0, frame };
  return {
    kind: "table",
    schema,
    name,
    columns,
    estimatedRows: rows,
    isEmpty: rows === 0,
    statistics: () => ({}),
    fragments: async () => [fragment],
  };
}
