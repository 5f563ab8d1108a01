// The flights dashboard on an Iceberg table, beside the same Parquet files read directly.
// PYTHON names an interpreter that has pyiceberg. ICEBERG_ROWS shrinks the table.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cachedFolder } from "./data.ts";
import { openColonnade } from "./engines.ts";
import { flightsSuite } from "./flights.ts";
import type { Suite } from "./suite.ts";

export async function icebergSuite(): Promise<Suite> {
  const { PYTHON = "python3", ICEBERG_ROWS = "3000000" } = process.env;
  const flights = await flightsSuite();
  const script = fileURLToPath(new URL("iceberg.py", import.meta.url));
  const folder = await cachedFolder(`iceberg-${ICEBERG_ROWS}`, (partial) => {
    execFileSync(PYTHON, [script, flights.folder, partial, ICEBERG_ROWS], { stdio: "inherit" });
  });
  const peer = { name: "Parquet", open: () => openColonnade(join(folder, "parquet")) };
  return { ...flights, title: "Iceberg beside its Parquet files", folder: join(folder, "iceberg"), peer };
}
