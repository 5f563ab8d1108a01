// Builds dist/colonnade.wasm, or with --safe dist/colonnade.safe.wasm, which keeps Zig's run-time checks.
// Each file in wasm/src/kernels is compiled on its own and cached by content, so an edit rebuilds one object.
import { createHash } from "node:crypto";
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ZIG_VERSION, zig } from "./zig.mjs";

const root = fileURLToPath(new URL("..", import.meta.url));
const safe = process.argv.includes("--safe");
const cache = join(root, ".cache", "wasm");
const flags = [
  ...["-target", "wasm32-freestanding", "-mcpu", "generic+simd128+bulk_memory"],
  ...["-O", safe ? "ReleaseSafe" : "ReleaseFast"],
];

/** The file and all that it imports or embeds, directly or not. */
function sourcesOf(file, found = new Map()) {
  if (found.has(file)) return found;
  const content = readFileSync(file);
  found.set(file, content);
  if (!file.endsWith(".zig")) return found;
  for (const [, name] of content.toString().matchAll(/@(?:import|embedFile)\("([^"]+)"\)/g)) {
    if (name === "lib") sourcesOf(join(root, "wasm/src/lib/lib.zig"), found);
    else if (name.includes(".")) sourcesOf(join(dirname(file), name), found);
  }
  return found;
}

async function cached(name, inputs, build) {
  const hash = createHash("sha256").update(ZIG_VERSION + flags.join(" "));
  for (const input of inputs) hash.update(input);
  const path = join(cache, `${hash.digest("hex").slice(0, 16)}-${name}`);
  if (existsSync(path)) return path;
  const folder = join(cache, `partial-${process.pid}-${name}`);
  mkdirSync(folder, { recursive: true });
  try {
    await build([`-femit-bin=${join(folder, name)}`, "--cache-dir", folder]);
    renameSync(join(folder, name), path);
  } finally {
    rmSync(folder, { recursive: true });
  }
  return path;
}

function compile(file) {
  const modules = ["--dep", "lib", `-Mroot=${file}`, ...flags, `-Mlib=${join(root, "wasm/src/lib/lib.zig")}`];
  return cached(`${basename(file, ".zig")}.o`, sourcesOf(file).values(), (output) =>
    zig(["build-obj", "-fstrip", ...flags, ...modules, ...output]),
  );
}

async function compileAll(files) {
  const objects = new Array(files.length);
  const queue = files.entries();
  const drain = async () => {
    for (const [index, file] of queue) objects[index] = await compile(file);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, drain));
  return objects;
}

function link(objects) {
  const options = [
    "-fstrip",
    "-fno-entry",
    "-rdynamic",
    "--import-memory",
    "--export=__heap_base",
    "--stack",
    "1048576",
  ];
  const inputs = [...objects.map((object) => basename(object)), ...options];
  return cached("colonnade.wasm", inputs, (output) => zig(["build-exe", ...flags, ...options, ...objects, ...output]));
}

try {
  const folder = join(root, "wasm/src/kernels");
  const names = readdirSync(folder).filter((name) => name.endsWith(".zig"));
  const module = await link(await compileAll(names.sort().map((name) => join(folder, name))));
  mkdirSync(join(root, "dist"), { recursive: true });
  copyFileSync(module, join(root, "dist", safe ? "colonnade.safe.wasm" : "colonnade.wasm"));
} catch (error) {
  console.error(`Could not build the WASM kernels: ${error.message}`);
  process.exitCode = 1;
}
