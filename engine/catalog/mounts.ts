import { MOUNT_LISTING_WAIT_MS } from "../limits.ts";
import type { RelationDescription, RelationName } from "./description.ts";
import type { Catalog, Glance, Relation } from "./relation.ts";
import type { TableSource, Tables } from "./tables.ts";

export interface MountedTable {
  /** The name that it is listed under. */
  readonly name: string;
  readonly source: TableSource;
}

/** The tables of one schema, which lie outside the served folder. */
export interface Mount {
  readonly tables: Tables;
  find(name: string): Promise<MountedTable | undefined>;
  /** The table that the whole mount is, if it is one. */
  whole?(): Promise<MountedTable | undefined>;
  /** Sorted. */
  names(): Promise<readonly string[]>;
}

/** A mount's tables as last listed. A server that is down or slow must not hold up the listing of all the others. */
class Lister {
  private readonly schema: string;
  private readonly mount: Mount;
  private known: readonly RelationDescription[] = [];
  private waiting: Promise<void> | undefined;

  constructor(schema: string, mount: Mount) {
    this.schema = schema;
    this.mount = mount;
  }

  async list(): Promise<readonly RelationDescription[]> {
    this.waiting ??= new Promise((done) => {
      const timer = setTimeout(done, MOUNT_LISTING_WAIT_MS);
      void this.refresh().then(() => {
        clearTimeout(timer);
        this.waiting = undefined;
        done();
      });
    });
    await this.waiting;
    return this.known;
  }

  private async refresh(): Promise<void> {
    const { schema, known } = this;
    // A query on one of its tables says what is wrong.
    const names = await this.mount.names().catch(() => known.map(({ name }) => name));
    if (names.length === known.length && names.every((name, at) => name === known[at].name)) return;
    this.known = names.map((name) => ({ kind: "table", schema, name }));
  }
}

/** A catalog with a schema added for each mount, which hides a folder of its name. */
export class MountedCatalog implements Catalog {
  private readonly served: Catalog;
  private readonly mounts: ReadonlyMap<string, Mount>;
  private readonly listers: readonly Lister[];
  /** The last listing. Giving the same array again lets callers keep what they derived from it. */
  private listed = { parts: [] as (readonly RelationDescription[])[], all: [] as RelationDescription[] };

  constructor(served: Catalog, mounts: ReadonlyMap<string, Mount>) {
    this.served = served;
    this.mounts = mounts;
    this.listers = Array.from(mounts, ([schema, mount]) => new Lister(schema, mount));
  }

  /** A mount that is one table answers to its bare name too, unless the served folder has a table of that name. */
  async findRelation(schema: string, name: string): Promise<Relation | undefined> {
    if (this.mounts.has(schema)) return this.open(schema, await this.findMounted({ schema, name }));
    const served = await this.served.findRelation(schema, name);
    return served ?? (schema === "public" ? this.open(name, await this.mounts.get(name)?.whole?.()) : undefined);
  }

  async glance(schema: string, name: string): Promise<Glance | undefined> {
    const mount = this.mounts.get(schema);
    if (mount === undefined) return this.served.glance?.(schema, name);
    const found = await this.findMounted({ schema, name });
    return found && mount.tables.glance({ schema, name: found.name }, found.source);
  }

  async listRelations(): Promise<readonly RelationDescription[]> {
    const parts = await Promise.all([this.served.listRelations(), ...this.listers.map((lister) => lister.list())]);
    if (parts.some((part, at) => part !== this.listed.parts[at])) {
      const [served, ...mounted] = parts;
      this.listed = { parts, all: [...served.filter(({ schema }) => !this.mounts.has(schema)), ...mounted.flat()] };
    }
    return this.listed.all;
  }

  private async findMounted({ schema, name }: RelationName): Promise<MountedTable | undefined> {
    const mount = this.mounts.get(schema);
    return (await mount?.find(name)) ?? (name === schema ? mount?.whole?.() : undefined);
  }

  private async open(schema: string, found: MountedTable | undefined): Promise<Relation | undefined> {
    return found && this.mounts.get(schema)?.tables.open({ schema, name: found.name }, found.source);
  }
}
