// Which of a folder's metadata files is the current one. Only a catalog knows for sure.
import { TABLE_METADATA_BYTES_MAX } from "../../limits.ts";
import { mapFiles } from "../../storage/map-files.ts";
import { namingFile } from "../../storage/naming-file.ts";
import { lastPart, type ObjectInfo, type ObjectStore } from "../../storage/object-store.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { decompressWhole } from "../compression.ts";
import { Members, parsePlain } from "../members.ts";
import type { Site, StoredTable } from "../table-format.ts";
import { readMetadata, relocating, requireObject } from "./files.ts";
import { type Metadata, parseMetadata } from "./metadata.ts";
import { icebergTable } from "./table.ts";

const METADATA_FILE = /^[^._].*\.metadata\.json(\.gz)?$/;
const HINT = "version-hint.text";
const GZIP_MAGIC = [0x1f, 0x8b];

/** Of files that might each be the current one, this many are read from either end. */
const RIVALS_MAX = 8;

/** `v3.metadata.json` or `00003-<uuid>.metadata.json`. Some catalogs give no numbers. */
function numberOf(name: string): number {
  return Number(/^(?:v(?=\d)|(?=\d{1,7}[-.]))(\d+)/.exec(name)?.[1] ?? -1);
}

/**
 * The file with the highest number, unless numbers repeat, as they do after a failed commit and where a table was
 * dropped and made again. Then all from the last repeat on.
 */
function rivalsAmong(names: readonly string[]): string[] {
  const sorted = names.toSorted((a, b) => numberOf(a) - numberOf(b));
  const repeated = sorted.findLast((name, at) => at > 0 && numberOf(name) === numberOf(sorted[at - 1]));
  const least = numberOf(repeated ?? sorted[sorted.length - 1]);
  const rivals = sorted.filter((name) => numberOf(name) >= least);
  return least < 0 ? rivals : rivals.filter((_, at) => at < RIVALS_MAX || at >= rivals.length - RIVALS_MAX);
}

/** Files named `v<N>` are committed by being created, so their hint may lag. Others are committed by the hint. */
function hinted(hint: string, names: readonly string[]): string[] {
  const given = hint.trim();
  const matches = names.filter(
    (name) => name === lastPart(given) || name.startsWith(`${given}.`) || String(numberOf(name)) === given,
  );
  return matches.some((name) => name.startsWith("v")) ? [] : matches;
}

function readMetadataFile(store: ObjectStore, object: ObjectInfo): Promise<Metadata> {
  return namingFile(object.key, async () => {
    const bytes = await readMetadata(store, object);
    const isPacked = GZIP_MAGIC.every((byte, at) => bytes[at] === byte);
    const json = isPacked ? decompressWhole("gzip", bytes, TABLE_METADATA_BYTES_MAX) : bytes;
    return parseMetadata(Members.of(parsePlain(json)));
  });
}

export async function findInFolder(site: Site, prefix: string): Promise<StoredTable | undefined> {
  const { store, root } = site;
  const folder = `${prefix}metadata/`;
  const names: string[] = [];
  // A table may have thousands of versions, and only their names matter.
  const { objects } = await store.list(folder, (name) => {
    if (METADATA_FILE.test(name)) names.push(name);
    return name === HINT;
  });
  if (names.length === 0) return undefined;
  const hint = objects.at(0);
  const named = hint ? hinted(decodeUtf8(await namingFile(hint.key, () => readMetadata(store, hint))), names) : [];
  const rivals = await mapFiles(named.length > 0 ? named : rivalsAmong(names), (name) =>
    requireObject(store, folder + name),
  );
  const version = rivals.map((object) => `${object.key}\0${object.version}`).join("\0");
  return icebergTable(site, version, async () => {
    const all = await mapFiles(rivals, (object) => readMetadataFile(store, object));
    const metadata = all.reduce((a, b) => (b.updatedAt >= a.updatedAt ? b : a));
    const { key } = rivals[all.indexOf(metadata)];
    return { key, metadata, resolve: relocating(metadata.location, prefix, root) };
  });
}
