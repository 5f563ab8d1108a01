import { FileTable } from "../../../catalog/file-table.ts";
import { type Scanned, type ScanOptions, scanTable } from "../../../catalog/testing/scan.ts";
import { MemoryStore } from "../../../storage/testing/memory-store.ts";
import { csvFormat } from "../index.ts";
import type { Pace } from "../survey.ts";

export async function readCsvText(
  contents: string | Uint8Array,
  options: ScanOptions & { readonly key?: string; readonly pace?: Pace } = {},
): Promise<Scanned> {
  const store = new MemoryStore();
  const file = await csvFormat(options.pace).open(store, store.put(options.key ?? "t.csv", contents));
  return scanTable(store, new FileTable("public", "t", [file]), options);
}
