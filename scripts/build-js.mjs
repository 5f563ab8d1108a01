// Bundles the program, its worker and the library into dist/server. Loaded as hundreds of modules, they take twice as long to start.
import { copyFileSync, existsSync, readdirSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = new URL("..", import.meta.url);
const dist = new URL("dist/", root);

for (const name of existsSync(dist) ? readdirSync(dist) : []) {
  if (!name.endsWith(".wasm")) rmSync(new URL(name, dist), { recursive: true });
}
await build({
  absWorkingDir: fileURLToPath(root),
  entryPoints: ["server/main.ts", "server/host/worker.ts", "server/library/index.ts"],
  outdir: "dist/server",
  // As deep as server/host/node-host.ts, which finds the build's other files from its own URL.
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  // Every thread parses the bundle as it starts. Names are kept, for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 160,
  packages: "external",
  format: "esm",
  platform: "node",
  target: "node20",
});
copyFileSync(new URL("server/library/api.d.ts", root), new URL("server/library/index.d.ts", dist));
