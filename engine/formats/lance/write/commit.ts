// A version is committed by creating its manifest. Whoever comes second tries again on top of the first.
import { notSupported, SqlState, toSqlError } from "../../../errors.ts";
import type { ObjectStore } from "../../../storage/object-store.ts";
import { compareBytes, concatBytes, encodeUtf8 } from "../../../types/bytes.ts";
import { MAGIC } from "../file.ts";
import { Entry, LAST_VERSION, listVersions, type Manifest, manifestOf, sectionAt, type Version } from "../manifest.ts";
import { encodeMessage, type Fields, Message } from "../protobuf.ts";
import { integers } from "./data-file.ts";

export interface Head extends Version {
  readonly manifest: Manifest;
}

export interface Change {
  /** The dataset's fields and file format, as a manifest has them. */
  readonly schema: Message;
  /** Without their ids. */
  readonly fragments: readonly Fields[];
  readonly replaces: boolean;
}

/** Deletions, version 2 files, configuration, no transaction files: what an append need do nothing for. */
const HARMLESS_FLAGS = 1n | 4n | 8n | 32n;
const STABLE_ROW_IDS = 2n;
const ATTEMPTS_MAX = 20;
const Operation = { append: 100, overwrite: 102 } as const;
/** The dataset's configuration, base paths, metadata and branch, which outlive its contents. */
const SETTINGS: readonly number[] = [Entry.readerFlags, Entry.writerFlags, 16, 18, 19, 20];
const CONTENTS: readonly number[] = [Entry.fragments, Entry.schemaMetadata];

/** On disk, a manifest that another writer has only just linked into place changes its version once more. */
async function newest(store: ObjectStore, prefix: string, attemptsLeft = ATTEMPTS_MAX): Promise<Head | undefined> {
  const version = (await listVersions(store, prefix)).at(-1);
  try {
    return version && { ...version, manifest: await manifestOf(store, prefix, version) };
  } catch (error) {
    if (attemptsLeft === 0 || toSqlError(error).code !== SqlState.serializationFailure) throw error;
    return newest(store, prefix, attemptsLeft - 1);
  }
}

export async function headOf(store: ObjectStore, prefix: string): Promise<Head | undefined> {
  const head = await newest(store, prefix);
  const flags = (head?.manifest.message.unsigned(Entry.writerFlags) ?? 0n) & ~HARMLESS_FLAGS;
  if (flags === 0n) return head;
  throw notSupported(
    `writing to a Lance dataset with ${flags & STABLE_ROW_IDS ? "stable row ids" : `the feature flag ${flags}`}`,
  );
}

function schemaIn(message: Message): Uint8Array {
  return concatBytes([Entry.fields, Entry.format].map((entry) => message.encoded((number) => number === entry)));
}

function section(bytes: Uint8Array): Uint8Array {
  return concatBytes([integers(4, bytes.length), bytes]);
}

function manifestAfter(
  head: Head | undefined,
  { schema, fragments, replaces }: Change,
  transactionFile: string,
): Uint8Array {
  const before = head?.manifest.message ?? new Message(new Uint8Array(0));
  const used = [
    ...before.integers(Entry.lastFragment),
    ...before.messages(Entry.fragments).map((each) => each.size(1)),
  ];
  const firstId = used.reduce((a, b) => Math.max(a, b), -1) + 1;
  const keepsIndexes = head !== undefined && !replaces && before.has(Entry.indexes);
  const indexes = keepsIndexes
    ? section(sectionAt(head.manifest.bytes, before.size(Entry.indexes)))
    : new Uint8Array(0);
  const now = Date.now();
  const added = encodeMessage({
    [Entry.fragments]: fragments.map((fragment, at) => ({ ...fragment, 1: firstId + at })),
    [Entry.version]: Number(head?.number ?? 0n) + 1,
    [Entry.indexes]: keepsIndexes ? [0] : [],
    [Entry.time]: { 1: Math.floor(now / 1000), 2: (now % 1000) * 1e6 },
    [Entry.lastFragment]: firstId + fragments.length > 0 ? [firstId + fragments.length - 1] : [],
    [Entry.transactionFile]: transactionFile,
    [Entry.writer]: { 1: "colonnade", 2: "1.0.0" },
  });
  const kept = before.encoded((number) => SETTINGS.includes(number) || (!replaces && CONTENTS.includes(number)));
  const message = section(concatBytes([schemaIn(schema), kept, added]));
  return concatBytes([indexes, message, integers(8, indexes.length), integers(2, 0, 2), encodeUtf8(MAGIC)]);
}

/** Lance's own writers read this to learn whether their commit conflicts with ours. */
async function writeTransaction(
  store: ObjectStore,
  prefix: string,
  head: Head | undefined,
  change: Change,
): Promise<string> {
  const [read, id, { schema, fragments }] = [Number(head?.number ?? 0n), crypto.randomUUID(), change];
  const fields = schema.messages(Entry.fields).map((field) => field.encoded(() => true));
  const operation: Fields =
    head && !change.replaces
      ? { [Operation.append]: { 1: fragments } }
      : { [Operation.overwrite]: { 1: fragments, 2: fields } };
  const name = `${read}-${id}.txn`;
  await store.create(`${prefix}_transactions/${name}`, encodeMessage({ 1: read, 2: id, ...operation }));
  return name;
}

/** False if the dataset has changed so that the rows no longer fit it, or if other writers always came first. */
export async function commit(
  store: ObjectStore,
  prefix: string,
  first: Head | undefined,
  change: Change,
): Promise<boolean> {
  for (let [head, attempt] = [first, 0]; attempt < ATTEMPTS_MAX; attempt++) {
    if (head && !change.replaces && compareBytes(schemaIn(head.manifest.message), schemaIn(change.schema)) !== 0) break;
    const number = (head?.number ?? 0n) + 1n;
    const name = head?.countsDown === false ? number : LAST_VERSION - number;
    const manifest = manifestAfter(head, change, await writeTransaction(store, prefix, head, change));
    if (await store.create(`${prefix}_versions/${name}.manifest`, manifest)) return true;
    head = await headOf(store, prefix);
  }
  return false;
}
