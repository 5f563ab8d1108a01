import * as q from "drizzle-orm";
import { drizzle as overNodePostgres } from "drizzle-orm/node-postgres";
import { drizzle as overPostgresJs } from "drizzle-orm/postgres-js";
import { show, showRefusal, showRuns, TLS } from "../report.js";
import * as schema from "./schema.js";

const { customers, products, orders, items, levels, totals } = schema;
const { sql } = q;

async function relationalQueries({ query }) {
  await showRuns("four levels of relations, paged", (run) =>
    query.customers.findMany({
      where: q.isNotNull(customers.country),
      orderBy: customers.id,
      limit: 2,
      offset: run * 2,
      with: {
        orders: {
          where: q.gt(orders.total, "100"),
          orderBy: [q.desc(orders.placedAt)],
          limit: 2,
          with: {
            items: { orderBy: items.line, with: { product: { with: { levels: { orderBy: levels.warehouseId } } } } },
          },
        },
      },
    }),
  );
  const prepared = query.orders
    .findFirst({
      columns: { id: true, shippedAt: true },
      extras: { month: sql`to_char(${orders.placedAt}, 'YYYY-MM')`.as("month") },
      where: q.eq(orders.id, sql.placeholder("id")),
      with: {
        customer: true,
        items: { columns: { quantity: true }, orderBy: items.line, limit: sql.placeholder("lines") },
      },
    })
    .prepare("one_order");
  await showRuns("a prepared relational query", (run) => prepared.execute({ id: run * 5, lines: run % 3 }));
}

async function builtQueries(db) {
  await showRuns("filters", (run) =>
    db
      .select()
      .from(customers)
      .where(
        q.and(
          q.or(
            q.ilike(customers.name, "%É%"),
            q.inArray(customers.country, ["DE", "JP"]),
            q.arrayContains(customers.tags, ["new"]),
          ),
          q.between(customers.born, "1950-01-01", "2005-12-31"),
          q.exists(db.select().from(orders).where(q.eq(orders.customerId, customers.id))),
        ),
      )
      .orderBy(customers.id)
      .limit(2)
      .offset(run),
  );
  await show("joins and aggregates", () =>
    db
      .select({
        category: products.category,
        lines: q.count(),
        buyers: q.countDistinct(orders.customerId),
        mean: q.avg(orders.total),
        last: q.max(orders.placedAt),
      })
      .from(items)
      .innerJoin(products, q.eq(products.id, items.productId))
      .leftJoin(orders, q.and(q.eq(orders.id, items.orderId), q.gte(orders.placedAt, new Date("2025-06-01"))))
      .groupBy(products.category)
      .having(({ lines }) => q.gt(lines, 10))
      .orderBy(products.category),
  );
  await show("DISTINCT ON", () =>
    db.selectDistinctOn([orders.status]).from(orders).orderBy(orders.status, q.desc(orders.total)),
  );
  await show("a CTE over a view", () => {
    const big = db.$with("big").as(db.select().from(totals).where(q.gt(totals.spent, "7000")));
    return db
      .with(big)
      .select()
      .from(big)
      .innerJoin(customers, q.eq(customers.id, big.customerId))
      .orderBy(customers.id);
  });
  await show("a set operation", () =>
    db
      .select({ id: products.id })
      .from(products)
      .except(db.select({ id: items.productId }).from(items)),
  );
  await show("a count", () => db.$count(orders, q.isNull(orders.shippedAt)));
}

async function transactions(db) {
  const count = (tx) => tx.$count(levels);
  await show("nested transactions", () =>
    db.transaction(
      async (tx) => [
        await tx.transaction((inner) => inner.execute(sql`SELECT 1 / 0`)).catch(({ cause }) => cause.code),
        await tx.transaction(count),
      ],
      { isolationLevel: "serializable", accessMode: "read only", deferrable: true },
    ),
  );
  await showRefusal("a rollback", () => db.transaction(async (tx) => tx.rollback()));
}

for (const drizzle of [overNodePostgres, overPostgresJs]) {
  const db = drizzle({ connection: { ssl: TLS, max: 1 }, schema });
  for (const part of [relationalQueries, builtQueries, transactions]) await part(db);
  await db.$client.end();
}
