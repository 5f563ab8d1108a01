import { relations } from "drizzle-orm";
import * as pg from "drizzle-orm/pg-core";

export const customers = pg.pgTable("customers", {
  id: pg.integer().primaryKey(),
  name: pg.text(),
  email: pg.text(),
  country: pg.text(),
  active: pg.boolean(),
  born: pg.date(),
  token: pg.uuid(),
  tags: pg.text().array(),
});

export const products = pg.pgTable("products", {
  id: pg.integer().primaryKey(),
  name: pg.text(),
  category: pg.text(),
  price: pg.numeric({ precision: 10, scale: 2 }),
  weight: pg.doublePrecision(),
  rating: pg.real(),
  details: pg.json(),
});

export const orders = pg.pgTable("orders", {
  id: pg.bigint({ mode: "number" }).primaryKey(),
  customerId: pg.integer("customer_id"),
  placedAt: pg.timestamp("placed_at", { withTimezone: true }),
  shippedAt: pg.timestamp("shipped_at", { mode: "string" }),
  status: pg.text(),
  total: pg.numeric({ precision: 10, scale: 2 }),
});

export const items = pg.pgTable("order_items", {
  orderId: pg.bigint("order_id", { mode: "number" }),
  line: pg.smallint(),
  productId: pg.integer("product_id"),
  quantity: pg.integer(),
});

export const levels = pg.pgSchema("stock").table("levels", {
  warehouseId: pg.integer("warehouse_id"),
  productId: pg.integer("product_id"),
  units: pg.integer(),
});

export const totals = pg
  .pgView("customer_totals", { customerId: pg.integer("customer_id"), spent: pg.numeric() })
  .existing();

export const customerRelations = relations(customers, ({ many }) => ({ orders: many(orders) }));
export const productRelations = relations(products, ({ many }) => ({ levels: many(levels) }));
export const orderRelations = relations(orders, ({ one, many }) => ({
  customer: one(customers, { fields: [orders.customerId], references: [customers.id] }),
  items: many(items),
}));
export const itemRelations = relations(items, ({ one }) => ({
  order: one(orders, { fields: [items.orderId], references: [orders.id] }),
  product: one(products, { fields: [items.productId], references: [products.id] }),
}));
export const levelRelations = relations(levels, ({ one }) => ({
  product: one(products, { fields: [levels.productId], references: [products.id] }),
}));
