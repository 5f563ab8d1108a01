import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parquetWriteBuffer } from "hyparquet-writer";
import { onTestFinished } from "vitest";
import { writeFiles } from "../../engine/formats/iceberg/testing/warehouse.ts";

/** A folder that is removed when the test ends. */
export function folderOf(files: Record<string, Uint8Array | string>): string {
  const folder = mkdtempSync(join(tmpdir(), "colonnade-push-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFiles(folder, files);
  return folder;
}

/** A Parquet file of integer columns, each a function of the row's number. */
export function integerFile(
  rows: number,
  columns: Record<string, (row: number) => number | null>,
  rowGroupSize = rows,
): Uint8Array {
  const columnData = Object.entries(columns).map(([name, valueAt]) => ({
    name,
    type: "INT32" as const,
    data: Array.from({ length: rows }, (_, row) => valueAt(row)),
  }));
  return new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize }));
}
