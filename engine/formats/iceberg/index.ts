// Iceberg: docs/iceberg.md describes what is read. The code is loaded when a table is first met.
import type { FragmentReader } from "../format.ts";
import type { TableFormat } from "../table-format.ts";

/** The format of fragments that have deletes. Others are plain Parquet. */
export const ICEBERG = "iceberg";

export const icebergFormat: TableFormat = {
  async find(site, prefix, subfolders) {
    return subfolders.includes("metadata") ? (await import("./folder.ts")).findInFolder(site, prefix) : undefined;
  },
};

export function deletingReader(readerFor: (format: string) => FragmentReader): FragmentReader {
  return async function* (fragments, request, context) {
    yield* (await import("./read.ts")).readWithDeletes(fragments, request, context, readerFor);
  };
}
