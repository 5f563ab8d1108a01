// What the tier accepts as the description of files that the engine wrote, and of their table.
import * as v from "valibot";
import type { RemoteDefinition } from "../../engine/catalog/remote-store.ts";
import type { WrittenFile } from "../../engine/formats/written.ts";
import type { LayoutColumn } from "../../engine/storage/tables/layout.ts";
import { natural, type Schema, type } from "../wire/expr-schema.ts";

const hex = v.optional(v.pipe(v.string(), v.regex(/^[0-9a-f]*$/)));

const columns = v.array(
  v.object({ id: natural, name: v.string(), type, absent: v.optional(v.object({ text: v.string(), type })) }),
);

const writtenColumn = v.strictObject({
  id: natural,
  type,
  readAs: v.optional(v.strictObject({ type, sameForm: v.boolean() })),
  min: hex,
  max: hex,
  mayHaveNaN: v.optional(v.boolean()),
  nullCount: v.optional(natural),
  distinctCount: v.optional(v.number()),
});

const writtenFile = v.strictObject({
  format: v.picklist(["native", "parquet"]),
  key: v.string(),
  size: natural,
  rows: natural,
  rowGroups: v.array(natural),
  partition: v.nullish(v.string()),
  columns: v.array(writtenColumn),
});

export interface Written {
  /** The id of the table's layout. */
  readonly table: string;
  readonly columns: readonly LayoutColumn[];
  readonly files: readonly WrittenFile[];
}

export const written: Schema<Written> = v.object({ table: v.string(), columns, files: v.array(writtenFile) });

const named = v.optional(v.array(v.looseObject({ name: v.string() })));

const definitionShape = v.object({
  layout: v.looseObject({ id: v.string(), schema: v.string(), name: v.string(), columns, keys: v.array(v.unknown()) }),
  notes: v.object({ comment: v.optional(v.string()), columnNotes: named, constraints: named, indexes: named }),
});

/** The tier only keeps it for the servers, so no more than its outline is checked. */
export const definition = v.custom<RemoteDefinition>((json) => v.is(definitionShape, json), "not a table's definition");
