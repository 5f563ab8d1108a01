import { ADAPTED, adaptingReader } from "./adapted.ts";
import { arrowFormat } from "./arrow/index.ts";
import { COPIED, readCopied } from "./copy/read.ts";
import { csvFormat } from "./csv/index.ts";
import type { FileFormat, Fragment, FragmentReader } from "./format.ts";
import { deletingReader, ICEBERG, icebergFormat } from "./iceberg/index.ts";
import { jsonFormat } from "./json/index.ts";
import { LANCE, lanceFormat, readLance } from "./lance/index.ts";
import { MEMORY, readMemory } from "./memory.ts";
import { NATIVE } from "./native/layout.ts";
import { readNative } from "./native/read.ts";
import { NUMBERED, numberingReader } from "./numbered.ts";
import { parquetFormat } from "./parquet/index.ts";
import type { TableFormat } from "./table-format.ts";
import { unpacking } from "./unpack/index.ts";

export const FILE_FORMATS: readonly FileFormat[] = [
  parquetFormat,
  ...[csvFormat(), arrowFormat, jsonFormat()].map(unpacking),
];

export const TABLE_FORMATS: readonly TableFormat[] = [icebergFormat, lanceFormat];

export function readerFor(format: string): FragmentReader {
  if (format === ADAPTED) return adaptingReader(readerFor);
  if (format === COPIED) return readCopied;
  if (format === NATIVE) return readNative;
  if (format === NUMBERED) return numberingReader(readerFor);
  if (format === ICEBERG) return deletingReader(readerFor);
  if (format === LANCE) return readLance;
  if (format === MEMORY) return readMemory;
  const found = FILE_FORMATS.find(({ name }) => name === format);
  if (found === undefined) throw new Error(`no reader for ${format} fragments`);
  return found.read;
}

/** Cuts a list of fragments where the format changes. */
export function runsOf(fragments: readonly Fragment[]): Fragment[][] {
  const runs: Fragment[][] = [];
  for (const [index, fragment] of fragments.entries()) {
    if (fragment.format !== fragments[index - 1]?.format) runs.push([]);
    runs[runs.length - 1].push(fragment);
  }
  return runs;
}
