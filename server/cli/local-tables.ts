import { type Folder, findFiles, type TableFiles } from "../../cloud/client/publish.ts";
import { findDeclaration, isOwnTable } from "../../engine/catalog/declarations/declarations.ts";
import { describeRelations } from "../../engine/catalog/declarations/describe.ts";
import type { RelationName } from "../../engine/catalog/description.ts";
import type { TaskRunner } from "../../engine/exec/task.ts";
import type { Database } from "../../engine/session/session.ts";
import { definitionOf } from "../../engine/session/tables/remote.ts";
import { keyIn } from "../../engine/storage/places.ts";
import { TableAccess } from "../../engine/storage/tables/access.ts";
import { exportFiles } from "../../engine/storage/tables/export.ts";

/** The tables that a server would show for a folder. Own tables are read as of one commit, and the store is not written. */
export class LocalTables {
  private readonly folder: Folder;
  private readonly runner: TaskRunner;
  private readonly access: TableAccess;

  constructor({ store, runner }: Database, folder: Folder) {
    this.folder = folder;
    this.runner = runner;
    this.access = new TableAccess(store);
  }

  async names(): Promise<RelationName[]> {
    const { declarations } = this.access.transaction.snapshot;
    return describeRelations(await this.folder.catalog.listRelations(), declarations).filter(
      ({ kind }) => kind === "table",
    );
  }

  /** Rejects, before anything is sent, if the table cannot be read. */
  async files({ schema, name }: RelationName): Promise<TableFiles> {
    const { folder, runner, access } = this;
    const declaration = findDeclaration(access.transaction.snapshot.declarations, { schema, name });
    if (declaration === undefined || !isOwnTable(declaration)) {
      await folder.catalog.findRelation(schema, name);
      return findFiles(folder, { schema, name });
    }
    const rows = access.view(declaration.table.id);
    const definition = definitionOf(declaration, rows.layout);
    // Each thread has a spill place of its own, so it is this one that must write what it is to read.
    const written = await exportFiles(rows, async () => keyIn("spill", "push-"), { runner, inline: true });
    return { schema, name, definition, written };
  }
}
