// What the engine asks of a tier that keeps tables, besides running their queries.
import type { WrittenFile } from "../formats/written.ts";
import type { TableLayout } from "../storage/tables/layout.ts";
import type { Notes } from "./declarations/declarations.ts";
import type { Table } from "./relation.ts";

/** What a table that was made with SQL takes with it to the tier. Part of the tier's stored format. */
export interface RemoteDefinition {
  readonly layout: TableLayout;
  readonly notes: Pick<Notes, "comment" | "columnNotes" | "constraints" | "indexes">;
}

/** The files lie in the local store. `table` is one that the tier's catalog gave. */
export type RemoteChange =
  | { readonly kind: "create"; readonly definition: RemoteDefinition; readonly files: readonly WrittenFile[] }
  | { readonly kind: "append"; readonly table: Table; readonly files: readonly WrittenFile[] }
  | { readonly kind: "drop"; readonly table: Table };

export interface RemoteStore {
  /** The table with more rows, which nobody else sees. They are asked for only if it is scanned. */
  extended(table: Table, files: () => Promise<readonly WrittenFile[]>): Table;
  /** All or nothing. */
  commit(changes: readonly RemoteChange[]): Promise<void>;
}
