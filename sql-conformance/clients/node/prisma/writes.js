// What `prisma db push` does, and then writes through the client.
import { readFileSync } from "node:fs";
import { PrismaPg } from "@prisma/adapter-pg";
import generated from "../.cache/prisma-writes/index.js";
import { show, showRefusal, TLS } from "../report.js";
import { startEngine } from "./engine.js";

const path = "writes.prisma";
const content = readFileSync(new URL(path, import.meta.url), "utf8");
const earlier = content.replace(/^ *(karma|@@index).*\n/gm, "").replace("VarChar(40)", "VarChar(20)");

async function push(text) {
  const engine = await startEngine(path, text);
  return engine.schemaPush({
    schema: { files: [{ path, content: text }] },
    force: true,
    filters: { externalTables: [], externalEnums: [] },
  });
}

await show("push", () => push(earlier));
await show("push a change", () => push(content));
await show("nothing is left to push", () => push(content));

const prisma = new generated.PrismaClient({ adapter: new PrismaPg({ ssl: TLS }), omit: { user: { joined: true } } });
const { user, post } = prisma;
const posts = { create: [{ title: "one" }, { title: "two" }] };
await show("nested create", () =>
  user.create({ data: { email: "a", profile: { n: 1 }, posts }, include: { posts: { orderBy: { id: "asc" } } } }),
);
await show("create many", () =>
  user.createManyAndReturn({ data: [{ email: "a" }, { email: "b" }], skipDuplicates: true }),
);
await show("upsert", () =>
  user.upsert({
    where: { email: "b" },
    create: { email: "b" },
    update: { role: "ADMIN", karma: { increment: 2 }, tags: { push: "x" } },
  }),
);
await show("update many", () => post.updateMany({ where: { author: { email: "a" } }, data: { open: false } }));
await showRefusal(
  "a duplicate",
  () => user.create({ data: { email: "a" } }),
  ({ code, meta }) => ({ code, constraint: meta.driverAdapterError.cause.constraint }),
);
await showRefusal(
  "a transaction that fails",
  () => prisma.$transaction([post.deleteMany(), user.update({ where: { id: 99 }, data: { karma: 1 } })]),
  ({ code }) => code,
);
await show("delete", () => post.delete({ where: { authorId_title: { authorId: 1, title: "two" } } }));
await show("what is left", () => post.findMany());
await prisma.$executeRaw`DROP SCHEMA forum CASCADE`;
await prisma.$disconnect();
// The schema engine keeps its connections open.
process.exit();
