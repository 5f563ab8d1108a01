import { setFlagsFromString } from "node:v8";

/** Roughly the bytes of a WASM function that run before V8 optimizes it. An instance takes the setting when it is made. */
const TIERING_BUDGET = { parser: 2_000_000_000, kernels: 1_800_000 };

/**
 * The parser has two functions so large that one statement makes them hot. Optimizing them takes most of a second,
 * which the first query needs for itself, so it is put off until some thousands of statements have been parsed.
 */
export async function loadParser(): Promise<void> {
  setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET.parser}`);
  await (await import("libpg-query")).loadModule();
  setFlagsFromString(`--wasm-tiering-budget=${TIERING_BUDGET.kernels}`);
}
