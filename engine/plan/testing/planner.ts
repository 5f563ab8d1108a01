// Optimizes SQL over tables that have statistics but no rows.
import type { Catalog, Table } from "../../catalog/relation.ts";
import { DEFAULT_ENVIRONMENT, type Environment } from "../../environment.ts";
import { nodeAs } from "../../sql/ast.ts";
import { type BoundQuery, bindQuery, parseSql } from "../../sql/index.ts";
import { BOOL, DATE, INT4, INT8, numericType, type SqlType, TEXT, TIMESTAMP, TIMESTAMPTZ } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { ColumnStatistics } from "../filter-groups.ts";
import type { LogicalPlan } from "../logical.ts";
import { optimize } from "../optimize.ts";
import { checkOptimized } from "./check-plan.ts";

type Columns = Readonly<Record<string, readonly [SqlType, ColumnStatistics?]>>;

function table(name: string, estimatedRows: number, columns: Columns): Table {
  return {
    kind: "table",
    schema: "public",
    name,
    estimatedRows,
    columns: Object.entries(columns).map(([column, [type]]) => ({ name: column, type })),
    statistics: (position) => Object.values(columns)[position][1] ?? {},
    fragments: async () => [],
  };
}

function upTo(max: number): readonly [SqlType, ColumnStatistics] {
  return [INT4, { min: 1, max }];
}

const TABLES = [
  table("sales", 10_000_000, {
    shop: upTo(1000),
    item: upTo(100_000),
    units: upTo(50),
    price: [numericType(10, 2)],
    day: [DATE, { min: 7305, max: 9131 }],
    at: [TIMESTAMP],
    paid: [TIMESTAMPTZ],
    note: [TEXT],
  }),
  table("items", 100_000, {
    id: upTo(100_000),
    brand: upTo(500),
    name: [{ name: "varchar" }],
    tags: [{ name: "array", element: TEXT }],
  }),
  table("shops", 1000, { id: upTo(1000), city: upTo(100), open: [BOOL], staff: [INT8] }),
  table("cities", 100, { id: upTo(100), name: [TEXT], facts: [{ name: "json" }] }),
];

const CATALOG: Catalog = {
  findRelation: async (schema, name) => TABLES.find((each) => each.schema === schema && each.name === name),
  listRelations: async () => TABLES,
};

export async function bind(text: string, environment = DEFAULT_ENVIRONMENT): Promise<BoundQuery> {
  const [{ node }] = await parseSql(text);
  const select = nodeAs(node, "SelectStmt");
  if (select === undefined) throw new Error(`not a query: ${text}`);
  return bindQuery(select, { text, catalog: CATALOG, environment, parameterTypes: [] });
}

/** Throws if the plan breaks a promise of `optimize`. */
export async function optimized(
  text: string,
  parameters: readonly Value[] = [],
  environment: Environment = DEFAULT_ENVIRONMENT,
): Promise<LogicalPlan> {
  const { plan, columns } = await bind(text, environment);
  const result = optimize(plan, { parameters, environment, columns });
  checkOptimized(plan, result);
  return result;
}
