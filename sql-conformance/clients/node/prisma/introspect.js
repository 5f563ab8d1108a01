// What `prisma db pull` does.
import { readFileSync } from "node:fs";
import { startEngine } from "./engine.js";

const path = "schema.prisma";
const [content] = readFileSync(new URL(path, import.meta.url), "utf8").split(/^model /m);
const schemaEngine = await startEngine(path, content);
const { schema, views, warnings } = await schemaEngine.introspect({
  schema: { files: [{ path, content }] },
  baseDirectoryPath: ".",
  force: false,
  compositeTypeDepth: 0,
  namespaces: null,
});
console.log(schema.files[0].content, views, warnings);
