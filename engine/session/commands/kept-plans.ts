// A driver reads a schema by running a few prepared catalog queries once for each table, and planning their many joins
// costs more than running them. So such a statement keeps its plan for as long as the catalog stays the same.
import type { SelectStmt } from "libpg-query";
import { inColumnOrder } from "../../catalog/system/column-order.ts";
import { type CatalogNeed, type Parcel, suppliedNeeds } from "../../catalog/system/shipment.ts";
import { SystemTable } from "../../catalog/system/table.ts";
import type { Environment } from "../../environment.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { optimizeGenerically } from "../../plan/optimize.ts";
import { hasVolatile } from "../../plan/walk.ts";
import { type BoundQuery, bindQuery } from "../../sql/index.ts";
import { sameType } from "../../types/type.ts";
import type { StatementContext } from "../command.ts";

export interface ReusedQuery extends BoundQuery {
  /** `plan`, optimized for any parameters. */
  readonly generic?: LogicalPlan;
}

interface Kept {
  query: ReusedQuery;
  readonly settings: Environment["settings"];
  readonly listing: Parcel | undefined;
  readonly needs: readonly CatalogNeed[];
}

/** A prepared statement has one syntax tree for all its runs. */
const kept = new WeakMap<SelectStmt, Kept>();

function isWorthKeeping({ relations, plan }: BoundQuery): boolean {
  const isSteady = relations.every((relation) => relation instanceof SystemTable && !relation.contents.live);
  return relations.length > 0 && isSteady && !hasVolatile(plan);
}

async function stillHolds({ query, settings, listing, needs }: Kept, context: StatementContext): Promise<boolean> {
  const { environment, parameterTypes = [], catalog } = context;
  const sameTypes = query.parameterTypes.every((type, at) => sameType(type, parameterTypes[at] ?? type));
  if (settings !== environment.settings || !sameTypes) return false;
  await catalog.supply?.(needs);
  return environment.catalog?.listing === listing;
}

export async function bindOrReuse(statement: SelectStmt, context: StatementContext): Promise<ReusedQuery> {
  const { environment, catalog } = context;
  const known = kept.get(statement);
  if (known !== undefined && (await stillHolds(known, context))) {
    const { plan, columns, generic } = known.query;
    if (!generic)
      known.query = { generic: optimizeGenerically(inColumnOrder(plan), environment, columns), ...known.query };
    return known.query;
  }
  kept.delete(statement);
  const query = await bindQuery(statement, context);
  if (isWorthKeeping(query)) {
    await catalog.supply?.(["names"]);
    const { settings, catalog: shipment = {} } = environment;
    kept.set(statement, { query, settings, listing: shipment.listing, needs: suppliedNeeds(shipment) });
  }
  return query;
}
