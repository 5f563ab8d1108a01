// Installs and builds what the benchmarks need, so that they start from a clean checkout, and runs them.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";

const root = new URL("..", import.meta.url);

function run(program, args, folder = ".") {
  const cwd = fileURLToPath(new URL(folder, root));
  const { status } = spawnSync(program, args, { cwd, stdio: "inherit", shell: process.platform === "win32" });
  if (status !== 0) process.exit(status ?? 1);
}

const isInstalled = (folder) => existsSync(new URL(`${folder}/node_modules`, root));

run("npm", isInstalled(".") ? ["run", "--silent", "build"] : ["ci"]);
if (!isInstalled("bench")) run("npm", ["ci"], "bench");
run("npx", ["tsx", "bench/main.ts", ...process.argv.slice(2)]);
