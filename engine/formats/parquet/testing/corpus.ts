// Compares every Parquet file in a folder with what pyarrow reads: npm run test:parquet-corpus -- FOLDER
import "../../../../wasm/testing/setup.ts";
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { openBytes, readText, respelled, type TextColumn } from "./scan.ts";

const oracle = fileURLToPath(new URL("expected.py", import.meta.url));

async function compare(folder: string, name: string): Promise<void> {
  const path = join(folder, name);
  const opened = await openBytes(new Uint8Array(readFileSync(path)), name);
  const actual = await readText(opened);
  const printed = execFileSync("python3", [oracle, path], { encoding: "utf8", maxBuffer: 2 ** 29 });
  const expected: TextColumn[] = JSON.parse(printed);
  const heading = ({ name, type, values }: TextColumn): string => `${name} ${type}, ${values.length} rows`;
  assert.deepEqual(actual.map(heading), expected.map(heading));
  for (const [position, { name, values }] of respelled(expected, opened).entries()) {
    const row = values.findIndex((value, at) => value !== actual[position].values[at]);
    assert(row < 0, `row ${row} of ${name} is ${actual[position].values[row]} instead of ${values[row]}`);
  }
}

const [folder] = process.argv.slice(2);
assert(folder, "name a folder of Parquet files, such as data/ of github.com/apache/parquet-testing");
const names = readdirSync(folder).filter((name) => name.endsWith(".parquet"));
let agreed = 0;
for (const name of names) {
  try {
    await compare(folder, name);
    agreed++;
  } catch (error) {
    console.error(`${name}: ${error instanceof Error ? error.message : error}`);
  }
}
console.log(`${agreed} of ${names.length} files read as pyarrow reads them`);
process.exitCode = agreed > 0 && agreed === names.length ? 0 : 1;
