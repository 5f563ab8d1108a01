import { PrismaPg } from "@prisma/adapter-pg";
import generated from "../.cache/prisma/index.js";
import { READER, show, showRefusal, showRuns, TLS } from "../report.js";

const { Prisma, PrismaClient } = generated;
const connect = (login) => new PrismaClient({ adapter: new PrismaPg({ ssl: TLS, ...login }) });
const prisma = connect();
const byId = { id: "asc" };

const FILTERS = {
  customers: [
    { name: { contains: "É", mode: "insensitive" } },
    { name: { startsWith: "O'", endsWith: "0" } },
    { OR: [{ country: null }, { country: { in: ["de", "jp"], mode: "insensitive" } }], NOT: { active: true } },
    { born: { gte: new Date("1990-01-01"), lt: new Date("1995-01-01") } },
    { token: { in: ["01234567-0000-4000-8000-00000000abcd"] } },
    { tags: { has: "two words" } },
    { OR: [{ tags: { isEmpty: true } }, { tags: { hasEvery: ["new"] } }], id: { notIn: [2, 4] } },
    { orders: { some: { total: { gt: "495.5" } }, none: { total: { lt: 5 } } } },
    { orders: { every: { order_items: { some: { products: { is: { category: "garden" } } } } } } },
  ],
  products: [
    { details: { path: ["colour"], equals: "red" } },
    { details: { path: ["colour"], string_starts_with: "bl" } },
    { details: { path: ["sizes"], array_contains: [3] } },
    { details: { path: ["sizes", "0"], gt: 6 } },
    { details: { equals: Prisma.DbNull } },
    { thumbnail: Uint8Array.of(0, 255, 3) },
    { weight: { gt: 1.5 }, rating: { lte: 3.5 }, price: { not: "25.43" } },
    { rating: { gt: prisma.products.fields.weight } },
  ],
  orders: [
    { id: { in: Array.from({ length: 5000 }, (_, index) => BigInt(index * 97)) } },
    { placed_at: { gt: new Date("2025-12-20") }, shipped_at: { not: null } },
    { shipped_at: { lte: new Date("2025-01-12") }, customers: { isNot: { country: "US" } } },
  ],
};
for (const [model, filters] of Object.entries(FILTERS)) {
  for (const [index, where] of filters.entries()) {
    await show(`${model}, filter ${index + 1}`, () => prisma[model].findMany({ where, orderBy: byId }));
  }
}

for (const relationLoadStrategy of ["query", "join"]) {
  await showRuns(`includes by ${relationLoadStrategy}`, (run) =>
    prisma.customers.findMany({
      relationLoadStrategy,
      orderBy: byId,
      skip: run * 2,
      take: 2,
      include: {
        _count: { select: { orders: { where: { status: "paid" } } } },
        orders: {
          where: { total: { gte: 100 } },
          orderBy: { placed_at: "desc" },
          take: 2,
          include: { order_items: { orderBy: { line: "asc" }, include: { products: true } } },
        },
      },
    }),
  );
  await showRuns(`a compound key and two schemas, by ${relationLoadStrategy}`, (run) =>
    prisma.levels.findUnique({
      relationLoadStrategy,
      where: { warehouse_id_product_id: { warehouse_id: 2, product_id: run } },
      select: { units: true, warehouses: true, products: { select: { name: true, _count: true } } },
    }),
  );
  await show(`a parent, by ${relationLoadStrategy}`, () =>
    prisma.orders.findFirst({ relationLoadStrategy, orderBy: byId, include: { customers: true } }),
  );
}
await show("look-ups that are batched", () =>
  Promise.all(
    [1, 2, 99].map((id) => prisma.customers.findUnique({ where: { id } }).orders({ orderBy: byId, take: 1 })),
  ),
);

await showRuns("cursor pages", (run) =>
  prisma.orders.findMany({ cursor: { id: run * 10 }, skip: 1, take: 3, orderBy: byId }),
);
await showRuns("cursor pages backward, in another order", (run) =>
  prisma.orders.findMany({
    cursor: { id: run * 11 },
    take: -3,
    orderBy: [{ shipped_at: { sort: "desc", nulls: "last" } }, { customers: { name: "asc" } }, byId],
  }),
);
await show("ordered by a count", () =>
  prisma.customers.findMany({ select: { id: true }, orderBy: [{ orders: { _count: "desc" } }, byId], take: 5 }),
);
await show("distinct", () => prisma.orders.findMany({ distinct: ["status"], orderBy: byId }));

const AGGREGATES = {
  _count: { _all: true, shipped_at: true },
  _sum: { total: true },
  _avg: { total: true, id: true },
  _max: { placed_at: true },
};
await showRuns("groupBy", (run) =>
  prisma.orders.groupBy({
    by: ["customer_id", "status"],
    ...AGGREGATES,
    having: { total: { _avg: { gt: 200 } } },
    orderBy: [{ _sum: { total: "desc" } }, { customer_id: "asc" }, { status: "asc" }],
    skip: run,
    take: 2,
  }),
);
await show("aggregate", () => prisma.orders.aggregate({ ...AGGREGATES, where: { status: "open" } }));
await show("a view", () =>
  prisma.customer_totals.findMany({ where: { orders: { gt: 20 } }, orderBy: { spent: "desc" } }),
);
await show(
  "raw SQL",
  () => prisma.$queryRaw`
  SELECT date_trunc('month', placed_at) AS month, count(*), sum(total) FROM orders
  WHERE status IN (${Prisma.join(["open", "paid"])}) AND placed_at < ${new Date("2025-04-01")} GROUP BY 1 ORDER BY 1`,
);

await show("a batch transaction", () =>
  prisma.$transaction([prisma.orders.count(), prisma.warehouses.findMany({ orderBy: byId })], {
    isolationLevel: "RepeatableRead",
  }),
);
await show("an interactive transaction", () =>
  prisma.$transaction(
    async (tx) => [
      await tx.$executeRaw`CREATE TEMP TABLE big ON COMMIT DROP AS SELECT id FROM orders WHERE total > 490`,
      await tx.$queryRaw`SELECT max(id) FROM big`,
      await tx.order_items.count({ where: { quantity: 2 } }),
    ],
    { isolationLevel: "Serializable", maxWait: 60_000, timeout: 60_000 },
  ),
);

const codes = ({ code, meta }) => ({ code, cause: meta?.driverAdapterError?.cause });
const reader = connect(READER);
const stranger = connect({ password: "guess" });
await showRefusal("a missing table", () => prisma.$queryRaw`SELECT * FROM nowhere`, codes);
await showRefusal("a missing row", () => reader.products.findUniqueOrThrow({ where: { id: 0 } }), codes);
await showRefusal("a wrong password", () => stranger.products.count(), codes);

await Promise.all([prisma, reader, stranger].map((client) => client.$disconnect()));
