import type { Activity, SequenceState, SettingState } from "../catalog/activity.ts";
import type { Declarations } from "../catalog/declarations/declarations.ts";
import { findDeclaration, isSequence } from "../catalog/declarations/declarations.ts";
import { isView } from "../catalog/declarations/dependencies.ts";
import { describeRelations } from "../catalog/declarations/describe.ts";
import { viewOf } from "../catalog/declarations/view.ts";
import {
  type Declared,
  enumerationIn,
  type RelationDescription,
  type RelationName,
  TEMP_SCHEMA,
} from "../catalog/description.ts";
import type { Catalog, Glance, Relation, Table } from "../catalog/relation.ts";
import { SystemCatalog } from "../catalog/system/catalog.ts";
import { isSystemSchema } from "../catalog/system/layout.ts";
import type { CatalogNeed } from "../catalog/system/shipment.ts";
import { SHOWN_TEMP_SCHEMA } from "../catalog/system/snapshot.ts";
import { withVectorIndexes } from "../catalog/vector-indexes.ts";
import type { Environment } from "../environment.ts";
import { memoize } from "../memoize.ts";
import type { Enumeration } from "../types/type.ts";
import type { Authority } from "./authority.ts";
import { describeSettings } from "./settings/describe.ts";
import { shownOptions } from "./tables/options.ts";
import { accessOf, declarationsOf, ownTable } from "./tables/own.ts";
import { partitionList } from "./tables/partition-list.ts";
import { sequenceTable, stateOf } from "./tables/sequences.ts";
import type { Transactions } from "./transactions.ts";

const SNAPSHOT_LEVELS = ["repeatable read", "serializable"];

const NO_FILES: readonly RelationDescription[] = [];

const described = memoize((declarations: Declarations) =>
  memoize((files: readonly RelationDescription[]) => describeRelations(files, declarations)),
);

/** The shared catalog as one session sees it: with declarations and temporary relations, and under its isolation level. */
export class SessionCatalog implements Catalog {
  private readonly activity: Activity;
  private readonly environment: Environment;
  private madeSystem: SystemCatalog | undefined;
  private readonly shared: Catalog;
  readonly transactions: Transactions;
  private readonly authority: Authority;

  constructor(
    shared: Catalog,
    transactions: Transactions,
    activity: Activity,
    environment: Environment,
    authority: Authority,
  ) {
    this.authority = authority;
    this.activity = activity;
    this.environment = environment;
    this.shared = shared;
    this.transactions = transactions;
  }

  /** Most statements never need it. */
  private get system(): SystemCatalog {
    this.madeSystem ??= new SystemCatalog(this, this.environment, {
      ...this.activity,
      settings: (): SettingState[] => describeSettings(this.transactions.settings),
      sequenceState: (name) => this.sequenceState(name),
    });
    return this.madeSystem;
  }

  async findRelation(schema: string, name: string): Promise<Relation | undefined> {
    if (isSystemSchema(schema)) return this.system.findRelation({ schema, name });
    const found = await this.findUnindexed(schema, name);
    if (found?.kind !== "table") return found;
    const indexes = findDeclaration(declarationsOf(found.schema, this), found)?.indexes;
    return indexes ? withVectorIndexes(indexes)(found) : found;
  }

  private async findUnindexed(schema: string, name: string): Promise<Relation | undefined> {
    if (schema === TEMP_SCHEMA || schema === SHOWN_TEMP_SCHEMA) return this.findDeclared({ schema: TEMP_SCHEMA, name });
    const declared = this.findDeclared({ schema, name });
    if (declared) return declared;
    const { remote } = this.transactions;
    return remote ? remote.seen(await this.findShared(schema, name)) : this.findShared(schema, name);
  }

  private async findShared(schema: string, name: string): Promise<Relation | undefined> {
    const { settings, current } = this.transactions;
    if (!SNAPSHOT_LEVELS.includes(settings.values.transaction_isolation)) return this.shared.findRelation(schema, name);
    const key = `${schema}\0${name}`;
    if (!current.seen.has(key)) current.seen.set(key, this.shared.findRelation(schema, name));
    return current.seen.get(key);
  }

  findEnumeration(schemas: readonly string[], name: string): Enumeration | undefined {
    return enumerationIn(this.transactions.declarations, schemas, name);
  }

  private findDeclared(name: RelationName): Relation | undefined {
    const declared = findDeclaration(declarationsOf(name.schema, this), name);
    if (declared === undefined) return undefined;
    if (isView(declared)) return viewOf(declared);
    const access = accessOf(name.schema, this);
    if (isSequence(declared)) return sequenceTable(declared, access);
    return declared.table && access.view(declared.table.id);
  }

  private sequenceState(name: RelationName): SequenceState | undefined {
    const sequence = findDeclaration(declarationsOf(name.schema, this), name)?.sequence;
    return sequence && stateOf(sequence, accessOf(name.schema, this));
  }

  partitionsOf(relation: Relation): Promise<Table> | undefined {
    const own = ownTable(relation, this);
    return own && partitionList(own);
  }

  async glance(schema: string, name: string): Promise<Glance | undefined> {
    const own = ownTable({ schema, name }, this);
    if (own === undefined) return schema === TEMP_SCHEMA ? undefined : this.shared.glance?.(schema, name);
    const { bytes, estimatedRows } = own.access.view(own.layout.id);
    return {
      bytes,
      shape: async () => ({ columns: own.layout.columns, estimatedRows, options: shownOptions(own.layout) }),
    };
  }

  supply(needs: readonly (CatalogNeed | undefined)[]): Promise<void> | undefined {
    return needs.some(Boolean) ? this.system.supply(new Set(needs)) : undefined;
  }

  async listRelations(): ReturnType<Catalog["listRelations"]> {
    return this.withTemp(described(this.transactions.declarations)(await this.listUndeclared()));
  }

  async listUndeclared(): ReturnType<Catalog["listRelations"]> {
    const all = await this.shared.listRelations();
    return this.transactions.remote?.withoutDropped(all) ?? all;
  }

  private withTemp(lasting: readonly RelationDescription[]): readonly RelationDescription[] {
    const { temp } = this.transactions;
    return temp.relations.length === 0 ? lasting : [...described(temp)(NO_FILES), ...lasting];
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
