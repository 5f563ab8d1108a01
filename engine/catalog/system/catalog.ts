import type { Environment } from "../../environment.ts";
import { SNAPSHOTS_KEPT } from "../../limits.ts";
import { nodeAs, required } from "../../sql/ast.ts";
import { parseSql } from "../../sql/parse.ts";
import type { Activity } from "../activity.ts";
import type { Declared, RelationName } from "../description.ts";
import type { Catalog, Relation, View } from "../relation.ts";
import { Contents } from "./contents.ts";
import { type FactOf, once } from "./facts.ts";
import { findSystemRelation, scannedColumns, systemColumns } from "./layout.ts";
import type { Class } from "./objects.ts";
import { hashedOid } from "./oids.ts";
import { classesOf } from "./provider.ts";
import { PROVIDERS } from "./relations/index.ts";
import { listRoutines } from "./routines.ts";
import { forEachFile, orIfUnreadable, Shapes } from "./shapes.ts";
import { type CatalogNeed, type Parcel, pack, type Shipment, unpackListing } from "./shipment.ts";
import type { Listing, Snapshot } from "./snapshot.ts";
import { SystemTable } from "./table.ts";

const NOTHING_DECLARED: Declared = { schemas: [], roles: [] };

/** These are slow to compute, so they are views on functions of the same names, which run on a worker thread. */
const FUNCTION_VIEWS = ["pg_timezone_names", "pg_timezone_abbrevs"];

/** All that is derived from one listing, shared by the statements that see the same. */
interface Version {
  listing: Listing;
  readonly parcel: Parcel;
  readonly snapshot: Snapshot;
  readonly contents: Map<number, Contents>;
}

/** The last used first. */
let versions: readonly Version[] = [];

const routinesParcel = once(() => pack(listRoutines()));

function isSameData(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== "object" || typeof b !== "object" || a === null || b === null) return false;
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((each, i) => isSameData(each, b[i]));
  const [left, right] = [a, b] as Record<string, unknown>[];
  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => isSameData(left[key], right[key]));
}

function versionOf(listing: Listing): Version {
  let version = versions.find((each) => isSameData(each.listing, listing));
  if (version === undefined) {
    const parcel = pack(listing);
    version = { listing, parcel, snapshot: unpackListing(parcel), contents: new Map() };
  }
  // The next statement most likely lists the very same objects, and then there is nothing to compare.
  version.listing = listing;
  versions = [version, ...versions.filter((each) => each !== version)].slice(0, SNAPSHOTS_KEPT);
  return version;
}

async function functionView(fact: FactOf<"relations">): Promise<View> {
  const [{ node }] = await parseSql(`SELECT * FROM ${fact.relname}()`);
  const query = required(nodeAs(node, "SelectStmt"));
  return { kind: "view", schema: "pg_catalog", name: fact.relname, columns: systemColumns(fact), query };
}

/** Without listing anything. A relation that another has displaced is known as such once the catalog has been read. */
export function relationOid(relation: RelationName): number {
  const known = findSystemRelation(relation) ?? versions[0]?.snapshot.findClass(relation);
  return known?.oid ?? hashedOid(relation.schema, relation.name);
}

/** pg_catalog and information_schema for one statement, and what its functions need to know. */
export class SystemCatalog {
  private readonly catalog: Catalog;
  private readonly environment: Environment;
  private readonly activity: Activity;
  private readonly shapes: Shapes;
  private readonly version = once(async () => versionOf(await this.list()));

  /** `catalog` is what is to be described. */
  constructor(catalog: Catalog, environment: Environment, activity: Activity) {
    this.catalog = catalog;
    this.environment = environment;
    this.activity = activity;
    this.shapes = new Shapes(catalog);
  }

  async findRelation(relation: RelationName): Promise<Relation | undefined> {
    const fact = findSystemRelation(relation);
    if (fact === undefined) return undefined;
    if (FUNCTION_VIEWS.includes(fact.relname)) return functionView(fact);
    const { environment, activity } = this;
    const { snapshot, contents: kept } = await this.version();
    const provider = PROVIDERS[fact.relname];
    const contents =
      kept.get(fact.oid) ??
      new Contents(scannedColumns(fact), provider?.rows({ snapshot, environment, activity }) ?? [], provider);
    if (!contents.live) kept.set(fact.oid, contents);
    return new SystemTable(relation, contents, this.shapes, environment);
  }

  /** Adds to the environment's shipment. */
  async supply(needs: ReadonlySet<CatalogNeed | undefined>): Promise<void> {
    const shipment: Shipment = this.environment.catalog ?? {};
    const { parcel, snapshot } = await this.version();
    shipment.listing = parcel;
    if (needs.has("routines")) shipment.routines = routinesParcel();
    if (needs.has("sizes")) shipment.sizes ??= await this.sizes(snapshot);
    if (needs.has("commentedColumns")) shipment.commentedColumns ??= await this.commentedColumns(snapshot);
    if (needs.has("sequences")) shipment.sequences ??= this.sequences(snapshot);
  }

  private sequences(snapshot: Snapshot): Shipment["sequences"] {
    const entries = classesOf(snapshot, "sequence").flatMap(({ oid, description }) => {
      const state = snapshot.rights.onRelation("SELECT", description) && this.activity.sequenceState?.(description);
      return state ? [[oid, state] as const] : [];
    });
    return new Map(entries);
  }

  private async list(): Promise<Listing> {
    const { database, user } = this.environment;
    const declared = (await this.catalog.declared?.()) ?? NOTHING_DECLARED;
    const administrator = declared.roles.find(({ superuser }) => superuser)?.name ?? user;
    return { database, user, administrator, ...declared, relations: await this.catalog.listRelations() };
  }

  private async sizes(snapshot: Snapshot): Promise<Shipment["sizes"]> {
    const sizes = new Map<number, number>();
    const tables = classesOf(snapshot, "table").filter(({ fact }) => fact === undefined);
    await forEachFile(tables, async ({ oid, description: { schema, name } }) => {
      const glance = await this.catalog.glance?.(schema, name).catch(orIfUnreadable(undefined));
      sizes.set(oid, glance?.bytes ?? 0);
    });
    return sizes;
  }

  private async commentedColumns(snapshot: Snapshot): Promise<Shipment["commentedColumns"]> {
    const hasComment = ({ notes }: Class): boolean => [...notes.values()].some(({ comment }) => comment !== undefined);
    const relations = classesOf(snapshot, "table", "view").filter(hasComment);
    await this.shapes.learn(relations.map((relation) => [relation, "glance"]));
    return new Map(relations.map((each) => [each.oid, this.shapes.of(each).columns.map(({ name }) => name)]));
  }
}
