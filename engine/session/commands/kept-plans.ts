// Dashboards and drivers run the same statements over and over, and planning a small one costs more than running it.
// So from its second run a statement keeps its plan, for as long as all that went into the plan stays the same.
import type { SelectStmt } from "libpg-query";
import type { Catalog, Relation } from "../../catalog/relation.ts";
import { inColumnOrder } from "../../catalog/system/column-order.ts";
import { type CatalogNeed, type Parcel, suppliedNeeds } from "../../catalog/system/shipment.ts";
import { SystemTable } from "../../catalog/system/table.ts";
import type { Environment } from "../../environment.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { optimize, optimizeGenerically, specialize } from "../../plan/optimize.ts";
import { hasVolatile } from "../../plan/walk.ts";
import { type BindContext, type BoundQuery, bindQuery } from "../../sql/index.ts";
import { sameType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { withLiveSettings } from "../settings/live.ts";
import { CatalogWalk } from "./catalog-walk.ts";
import { STEADY, Watch } from "./watch.ts";

export type Optimizer = (parameters: readonly Value[], environment: Environment) => LogicalPlan;

export interface ReusedQuery extends BoundQuery {
  /** Takes the place of `optimizeAnew`. */
  readonly optimize?: Optimizer;
  readonly walk?: CatalogWalk;
}

type Lookup = readonly [schema: string, name: string, found: Relation | undefined];

interface Kept {
  readonly query: ReusedQuery;
  readonly settings: Environment["settings"];
  readonly declaredTypes: BindContext["parameterTypes"];
  readonly lookups: readonly Lookup[];
  readonly listing: Parcel | undefined;
  readonly needs: readonly CatalogNeed[];
}

/** Null after the first run. A plan is held weakly, since it holds its tables, which may have been dropped. */
const kept = new WeakMap<SelectStmt, WeakRef<Kept> | null>();

export function optimizeAnew({ plan, columns }: BoundQuery): Optimizer {
  return (parameters, environment) =>
    optimize(inColumnOrder(withLiveSettings(plan)), { parameters, environment, columns: columns.copy() });
}

/** A driver runs its catalog queries once for each table, and their many joins go in one order whichever it is. */
function optimizeOnce({ plan, columns }: BoundQuery): Optimizer {
  let generic: LogicalPlan | undefined;
  return (parameters, environment) => {
    generic ??= optimizeGenerically(inColumnOrder(plan), environment, columns);
    return specialize(generic, { parameters, environment, columns: columns.copy() });
  };
}

function reusingLast(optimizer: Optimizer): Optimizer {
  let last: { readonly parameters: readonly Value[]; readonly plan: LogicalPlan } | undefined;
  return (parameters, environment) => {
    if (last?.parameters.every((value, at) => Object.is(value, parameters[at]))) return last.plan;
    const watch = new Watch();
    const plan = optimizer(parameters, watch.over(environment, STEADY));
    last = watch.strayed ? undefined : { parameters, plan };
    return plan;
  };
}

function isSystem(relation: Relation | undefined): relation is SystemTable {
  return relation instanceof SystemTable;
}

function forReuse(query: BoundQuery): ReusedQuery {
  if (hasVolatile(query.plan)) return query;
  const readsOnlyCatalog = query.relations.length > 0 && query.relations.every(isSystem);
  if (!readsOnlyCatalog) return { optimize: reusingLast(optimizeAnew(query)), ...query };
  return { optimize: reusingLast(optimizeOnce(query)), walk: CatalogWalk.of(query), ...query };
}

export function sameTypes(a: Kept["declaredTypes"], b: Kept["declaredTypes"]): boolean {
  if (a === undefined || b === undefined) return a === b;
  return a.length === b.length && a.every((type, at) => (type && b[at] ? sameType(type, b[at]) : type === b[at]));
}

async function stillHolds(known: Kept, context: BindContext): Promise<boolean> {
  const { query, settings, declaredTypes, lookups, listing, needs } = known;
  const { environment, parameterTypes, catalog } = context;
  if (settings !== environment.settings) return false;
  if (!sameTypes(parameterTypes, query.parameterTypes) && !sameTypes(parameterTypes, declaredTypes)) return false;
  for (const [schema, name, found] of lookups) if ((await catalog.findRelation(schema, name)) !== found) return false;
  if (listing === undefined) return true;
  await catalog.supply?.(needs);
  return environment.catalog?.listing === listing;
}

async function bindToKeep(statement: SelectStmt, context: BindContext): Promise<ReusedQuery> {
  const { environment, catalog } = context;
  const lookups: Lookup[] = [];
  const findRelation: Catalog["findRelation"] = async (schema, name) => {
    const found = await catalog.findRelation(schema, name);
    // A system table is made for each statement, from the listing.
    if (!isSystem(found)) lookups.push([schema, name, found]);
    return found;
  };
  const watch = new Watch();
  const bound = await bindQuery(
    statement,
    watch.over(context, ["text", "parameterTypes"], {
      catalog: watch.over(catalog, ["supply"], { findRelation }),
      environment: watch.over(environment, [...STEADY, "catalog"]),
    }),
  );
  const systemTables = bound.relations.filter(isSystem);
  if (watch.strayed || systemTables.some(({ contents }) => contents.live)) return bound;
  if (systemTables.length > 0) await catalog.supply?.(["names"]);
  const { settings, catalog: shipment = {} } = environment;
  const query = forReuse(bound);
  const [listing, needs] = [shipment.listing, suppliedNeeds(shipment)];
  kept.set(statement, new WeakRef({ query, settings, declaredTypes: context.parameterTypes, lookups, listing, needs }));
  return query;
}

/** A statement is known by its syntax tree, which a session keeps for each that it has prepared or lately run. */
export async function bindOrReuse(statement: SelectStmt, context: BindContext): Promise<ReusedQuery> {
  const entry = kept.get(statement);
  const known = entry?.deref();
  if (known !== undefined && (await stillHolds(known, context))) return known.query;
  kept.set(statement, null);
  return entry === undefined ? bindQuery(statement, context) : bindToKeep(statement, context);
}
