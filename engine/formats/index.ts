import { ADAPTED, adaptingReader } from "./adapted.ts";
import { csvFormat } from "./csv/index.ts";
import type { FileFormat, FragmentReader } from "./format.ts";

export const FILE_FORMATS: readonly FileFormat[] = [csvFormat()];

export function readerFor(format: string): FragmentReader {
  if (format === ADAPTED) return adaptingReader(readerFor);
  const found = FILE_FORMATS.find(({ name }) => name === format);
  if (found === undefined) throw new Error(`no reader for ${format} fragments`);
  return found.read;
}
