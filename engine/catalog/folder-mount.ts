import { toName } from "../types/string/text.ts";
import type { FolderCatalog } from "./folder.ts";
import { isDataFile, stemOf } from "./layout.ts";
import type { Mount, MountedTable } from "./mounts.ts";
import type { Tables } from "./tables.ts";

const PUBLIC = "public";

/** A mount that is laid out as a served folder is. What would be the table `shop.items` there is `"shop.items"`. */
export class FolderMount implements Mount {
  readonly tables: Tables;
  private readonly folder: FolderCatalog;
  /** What the mount is called as a table. */
  private readonly stem: string;
  private readonly isFile: boolean;

  /** `ownName` is that of the mounted folder or file. */
  constructor(folder: FolderCatalog, ownName: string) {
    this.folder = folder;
    this.tables = folder.tables;
    this.stem = stemOf(ownName);
    this.isFile = isDataFile(ownName);
  }

  async find(name: string): Promise<MountedTable | undefined> {
    if (name === this.stem && (await this.folder.isOneTable())) return this.whole();
    let source = await this.folder.findSource(PUBLIC, name);
    for (let dot = name.indexOf("."); source === undefined && dot > 0; dot = name.indexOf(".", dot + 1)) {
      source = await this.folder.findSource(name.slice(0, dot), name.slice(dot + 1));
    }
    if (source !== undefined) return { name, source };
    return name === this.stem ? this.whole() : undefined;
  }

  async whole(): Promise<MountedTable | undefined> {
    const file = this.isFile ? await this.folder.findSource(PUBLIC, this.stem) : undefined;
    const source = file ?? (await this.folder.rootSource());
    return source && { name: this.stem, source };
  }

  async names(): Promise<readonly string[]> {
    if (await this.folder.isOneTable()) return [this.stem];
    const all = await this.folder.listRelations();
    const names = all.map(({ schema, name }) => (schema === PUBLIC ? name : `${schema}.${name}`));
    // One that is cut short would not be found again.
    return [...new Set(names)].filter((name) => toName(name) === name).sort();
  }
}
