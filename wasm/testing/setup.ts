// Unit tests run on the build that keeps Zig's run-time checks.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { loadKernels } from "../index.ts";

const module = new WebAssembly.Module(readFileSync(new URL("../../dist/colonnade.safe.wasm", import.meta.url)));
loadKernels(module, 1024 * 2 ** 20, { tryReserve: () => true, release() {}, freeBytes: Infinity });
fc.configureGlobal({ seed: 20261220 });
