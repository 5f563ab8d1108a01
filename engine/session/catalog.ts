import type { Activity, SettingState } from "../catalog/activity.ts";
import type { Declarations } from "../catalog/declarations/declarations.ts";
import { findDeclaration } from "../catalog/declarations/declarations.ts";
import { isView } from "../catalog/declarations/dependencies.ts";
import { describeRelations } from "../catalog/declarations/describe.ts";
import { viewOf } from "../catalog/declarations/view.ts";
import type { Declared, RelationDescription } from "../catalog/description.ts";
import type { Catalog, Glance, Relation } from "../catalog/relation.ts";
import { SystemCatalog } from "../catalog/system/catalog.ts";
import { isSystemSchema } from "../catalog/system/layout.ts";
import type { CatalogNeed } from "../catalog/system/shipment.ts";
import { SHOWN_TEMP_SCHEMA } from "../catalog/system/snapshot.ts";
import type { Environment } from "../environment.ts";
import { memoize } from "../memoize.ts";
import type { Authority } from "./authority.ts";
import { describeSettings } from "./settings/describe.ts";
import { describeTemp } from "./temp/describe.ts";
import { TEMP_SCHEMA } from "./temp/table.ts";
import type { Transactions } from "./transactions.ts";

const SNAPSHOT_LEVELS = ["repeatable read", "serializable"];

const described = memoize((declarations: Declarations) =>
  memoize((files: readonly RelationDescription[]) => describeRelations(files, declarations)),
);

/** The shared catalog as one session sees it: with declarations and temporary relations, and under its isolation level. */
export class SessionCatalog implements Catalog {
  private readonly system: SystemCatalog;
  private readonly shared: Catalog;
  private readonly transactions: Transactions;
  private readonly authority: Authority;

  constructor(
    shared: Catalog,
    transactions: Transactions,
    activity: Activity,
    environment: Environment,
    authority: Authority,
  ) {
    this.authority = authority;
    const settings = (): SettingState[] => describeSettings(transactions.settings);
    this.system = new SystemCatalog(this, environment, { ...activity, settings });
    this.shared = shared;
    this.transactions = transactions;
  }

  async findRelation(schema: string, name: string): Promise<Relation | undefined> {
    const { temp, settings, current, declarations } = this.transactions;
    if (isSystemSchema(schema)) return this.system.findRelation({ schema, name });
    if (schema === TEMP_SCHEMA || schema === SHOWN_TEMP_SCHEMA) return temp.get(name);
    const declared = findDeclaration(declarations, { schema, name });
    if (declared && isView(declared)) return viewOf(declared);
    if (!SNAPSHOT_LEVELS.includes(settings.values.transaction_isolation)) return this.shared.findRelation(schema, name);
    const key = `${schema}\0${name}`;
    if (!current.seen.has(key)) current.seen.set(key, this.shared.findRelation(schema, name));
    return current.seen.get(key);
  }

  async glance(schema: string, name: string): Promise<Glance | undefined> {
    if (schema !== TEMP_SCHEMA) return this.shared.glance?.(schema, name);
    const table = this.transactions.temp.get(name);
    if (table?.kind !== "table") return undefined;
    return { bytes: table.contents.reduce((sum, { frame }) => sum + frame.length, 0), shape: async () => table };
  }

  supply(needs: readonly (CatalogNeed | undefined)[]): Promise<void> | undefined {
    return needs.some(Boolean) ? this.system.supply(new Set(needs)) : undefined;
  }

  async listRelations(): ReturnType<Catalog["listRelations"]> {
    return this.withTemp(described(this.transactions.declarations)(await this.shared.listRelations()));
  }

  async listUndeclared(): ReturnType<Catalog["listRelations"]> {
    return this.withTemp(await this.shared.listRelations());
  }

  private withTemp(lasting: readonly RelationDescription[]): readonly RelationDescription[] {
    const { temp } = this.transactions;
    return temp.size === 0 ? lasting : [...Array.from(temp.values(), describeTemp), ...lasting];
  }

  /** Notes on a folder that has gone are left out. */
  async declared(): Promise<Declared> {
    const { declarations } = this.transactions;
    const declared = this.authority.declared;
    if (declarations.schemas.every(({ created }) => created)) return declared;
    const held = new Set(["public", ...(await this.listRelations()).map(({ schema }) => schema)]);
    return { ...declared, schemas: declarations.schemas.filter(({ name, created }) => created || held.has(name)) };
  }
}
