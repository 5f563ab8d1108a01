// A migration that drizzle-kit works out, and then writes through the ORM.
import { generateDrizzleJson, generateMigration } from "drizzle-kit/api";
import { eq, sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import * as t from "drizzle-orm/pg-core";
import { show, showRefusal, TLS } from "../report.js";

const blog = t.pgSchema("blog");

function schemaOf(version) {
  const state = blog.enum("state", version === 1 ? ["draft"] : ["draft", "shown"]);
  const authors = blog.table("authors", {
    id: t.serial().primaryKey(),
    email: t
      .varchar("email", { length: version === 1 ? 40 : 80 })
      .notNull()
      .unique(),
    visits: t.integer().notNull().default(0),
    joined: t.timestamp().notNull().defaultNow(),
    ...(version > 1 && { tags: t.text("tags").array().notNull().default(["new"]) }),
  });
  const columns = {
    id: t.integer().primaryKey().generatedAlwaysAsIdentity(),
    author: t.integer().references(() => authors.id, { onDelete: "cascade" }),
    state: state().default("draft"),
    title: t.text().notNull(),
    meta: t.jsonb().default({ draft: true }),
    ...(version === 1 && { legacy: t.boolean() }),
  };
  const posts = blog.table("posts", columns, ({ author, title }) => [
    t.index("by_author").on(author),
    t.uniqueIndex("one_title").on(author, title),
    t.check("titled", sql`${title} <> ''`),
  ]);
  return { blog, state, authors, posts };
}

const db = drizzle({ connection: { ssl: TLS } });
const cause = ({ cause: { code, constraint, detail } }) => ({ code, constraint, detail });

async function migrate(from, to) {
  const statements = await generateMigration(generateDrizzleJson(from), generateDrizzleJson(to));
  await db.transaction(async (tx) => {
    for (const statement of statements) await tx.execute(sql.raw(statement));
  });
  return statements;
}

await show("first migration", () => migrate({}, schemaOf(1)));
const first = schemaOf(1).authors;
await show("insert", () =>
  db
    .insert(first)
    .values([{ email: "a" }, { email: "b", visits: 2 }])
    .returning({ id: first.id }),
);
await show("second migration", () => migrate(schemaOf(1), schemaOf(2)));

const { authors, posts } = schemaOf(2);
const shown = { id: authors.id, visits: authors.visits, tags: authors.tags };
await show("upsert", () =>
  db
    .insert(authors)
    .values([{ email: "b" }, { email: "c" }])
    .onConflictDoUpdate({ target: authors.email, set: { visits: sql`${authors.visits} + 1` } })
    .returning(shown),
);
await show("a savepoint", () =>
  db.transaction(async (tx) => {
    await tx.insert(posts).values({ author: 1, title: "kept" });
    await tx.transaction((inner) => inner.insert(posts).values({ author: 1, title: "kept" })).catch(cause);
    return tx
      .update(posts)
      .set({ meta: { draft: false } })
      .from(authors)
      .where(eq(posts.author, authors.id))
      .returning({ meta: posts.meta, email: authors.email });
  }),
);
await showRefusal("a duplicate", () => db.insert(authors).values({ email: "a" }), cause);
await showRefusal("a check", () => db.update(posts).set({ title: "" }), cause);
await show("delete", () => db.delete(authors).where(eq(authors.email, "c")).returning(shown));
await db.execute(sql`DROP SCHEMA blog CASCADE`);
await db.$client.end();
