// A dataset's versions. Each has a manifest, which lists the fields and the fragments.
import { notSupported } from "../../errors.ts";
import { namingFile } from "../../storage/naming-file.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { check } from "../faults.ts";
import { readMetadata, requireObject } from "../iceberg/files.ts";
import { integerAt } from "./encodings.ts";
import { MAGIC } from "./file.ts";
import { Message } from "./protobuf.ts";
import { type LanceField, readSchema } from "./schema.ts";

export const Entry = {
  fields: 1,
  fragments: 2,
  version: 3,
  schemaMetadata: 5,
  indexes: 6,
  time: 7,
  readerFlags: 9,
  writerFlags: 10,
  lastFragment: 11,
  transactionFile: 12,
  writer: 13,
  format: 15,
} as const;

const TAIL_BYTES = 16;
/** Deletions, stable row ids, version 2 files, configuration, base paths, no transaction files, mixed file versions. */
const KNOWN_FLAGS = 1n | 2n | 4n | 8n | 16n | 32n | 256n;
/** Newer names count down from this, in 20 digits, so that the latest is listed first. */
export const LAST_VERSION = 2n ** 64n - 1n;
const MANIFEST_NAME = /^(\d{1,20})\.manifest$/;

interface DataFile {
  readonly key: string;
  /** 0 if the manifest does not say. */
  readonly size: number;
  /** Field ids, and the column of each. */
  readonly fields: readonly number[];
  readonly columns: readonly number[];
}

/** What Lance calls a fragment: rows whose columns may lie in several files. */
export interface RowSet {
  /** Deleted rows included. */
  readonly rows: number;
  readonly files: readonly DataFile[];
  readonly deletions?: { readonly key: string; readonly rows: number };
}

/** A row set with its files as they are stored, so that whoever scans it needs no listing. */
export interface FoundRowSet {
  readonly rows: number;
  readonly files: readonly FoundFile[];
  readonly deletions?: ObjectInfo;
}

export interface FoundFile extends Pick<DataFile, "fields" | "columns"> {
  readonly object: ObjectInfo;
}

export interface Manifest {
  readonly message: Message;
  /** The whole file. */
  readonly bytes: Uint8Array;
  readonly fields: readonly LanceField[];
  readonly rowSets: readonly RowSet[];
}

export interface Version {
  readonly number: bigint;
  readonly key: string;
  readonly countsDown: boolean;
}

/** Oldest first. */
export async function listVersions(store: ObjectStore, prefix: string): Promise<Version[]> {
  const [folder, versions]: [string, Version[]] = [`${prefix}_versions/`, []];
  await store.list(folder, (name) => {
    const digits = MANIFEST_NAME.exec(name)?.[1];
    const countsDown = digits?.length === 20;
    if (digits)
      versions.push({
        number: countsDown ? LAST_VERSION - BigInt(digits) : BigInt(digits),
        key: folder + name,
        countsDown,
      });
    return false;
  });
  return versions.sort((a, b) => Number(a.number - b.number));
}

function checkIsOwn(file: Message): void {
  if (file.has(7)) throw notSupported("a Lance file outside its dataset's folder");
}

function dataFileOf(file: Message, prefix: string): DataFile {
  checkIsOwn(file);
  if (file.size(4) < 2 && file.size(5) < 3) throw notSupported("Lance's legacy file format");
  const path = file.string(1);
  check(
    path.split(/[/\\]/).every((part) => part !== "" && part !== ".."),
    "the path of a data file leads out of the dataset",
  );
  return { key: `${prefix}data/${path}`, size: file.size(6), fields: file.integers(2), columns: file.integers(3) };
}

function rowSetOf(fragment: Message, prefix: string): RowSet {
  const [rows, files] = [fragment.size(4), fragment.messages(2).map((file) => dataFileOf(file, prefix))];
  // A row's address has 32 bits for its place in the fragment.
  check(rows <= 2 ** 32, `a fragment claims to have ${rows} rows`);
  if (!fragment.has(3)) return { rows, files };
  const file = fragment.message(3);
  checkIsOwn(file);
  const name = `${fragment.unsigned(1)}-${file.unsigned(2)}-${file.unsigned(3)}.${file.size(1) === 0 ? "arrow" : "bin"}`;
  return { rows, files, deletions: { key: `${prefix}_deletions/${name}`, rows: file.size(4) } };
}

/** A message of the manifest file, after its length. */
export function sectionAt(bytes: Uint8Array, start: number): Uint8Array {
  const end = start + 4 + integerAt(bytes, start, 4);
  check(end <= bytes.length - TAIL_BYTES, "it is cut short");
  return bytes.subarray(start + 4, end);
}

export function readManifest(store: ObjectStore, prefix: string, object: ObjectInfo): Promise<Manifest> {
  return namingFile(object.key, async () => {
    const bytes = await readMetadata(store, object);
    check(
      bytes.length > TAIL_BYTES && decodeUtf8(bytes.subarray(-MAGIC.length)) === MAGIC,
      "it does not end as a Lance manifest does",
    );
    const message = new Message(sectionAt(bytes, integerAt(bytes, bytes.length - TAIL_BYTES, 8)));
    const unknown = message.unsigned(Entry.readerFlags) & ~KNOWN_FLAGS;
    if (unknown !== 0n) throw notSupported(`Lance's feature flag ${unknown}`);
    const rowSets = message.messages(Entry.fragments).map((fragment) => rowSetOf(fragment, prefix));
    return { message, bytes, fields: readSchema(message.messages(Entry.fields)), rowSets };
  });
}

export async function manifestOf(store: ObjectStore, prefix: string, { key }: Version): Promise<Manifest> {
  return readManifest(store, prefix, await requireObject(store, key));
}

export async function findFiles(store: ObjectStore, { rows, files, deletions }: RowSet): Promise<FoundRowSet> {
  const found = await Promise.all(
    files.map(async ({ key, fields, columns }) => ({ object: await requireObject(store, key), fields, columns })),
  );
  return deletions
    ? { rows, files: found, deletions: await requireObject(store, deletions.key) }
    : { rows, files: found };
}
