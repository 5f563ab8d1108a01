import { FileTable } from "../../../catalog/file-table.ts";
import { type Scanned, type ScanOptions, scanTable } from "../../../catalog/testing/scan.ts";
import { MemoryStore } from "../../../storage/memory-store.ts";
import type { FormatOptions } from "../../format.ts";
import { csvFormat } from "../index.ts";
import { parseOptions } from "../options.ts";
import type { Pace } from "../survey.ts";

export async function readCsvText(
  contents: string | Uint8Array,
  options: ScanOptions & { readonly key?: string; readonly pace?: Pace; readonly given?: FormatOptions } = {},
): Promise<Scanned & { readonly notices: string[] }> {
  const store = new MemoryStore();
  const file = await csvFormat(options.pace, parseOptions(options.given ?? {})).open(
    store,
    store.put(options.key ?? "t.csv", contents),
  );
  const table = new FileTable("public", "t", [file]);
  return { ...(await scanTable(store, table, options)), notices: table.notices.map(({ message }) => message) };
}
