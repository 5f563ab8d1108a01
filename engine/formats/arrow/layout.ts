// Where every buffer of a file or a stream is, learnt from the metadata of its messages.
import { notSupported } from "../../errors.ts";
import { ARROW_ARRAY_ROWS_MAX, ARROW_METADATA_BYTES_MAX } from "../../limits.ts";
import { mapFiles } from "../../storage/map-files.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import { type ByteRange, type RangeStore, readRange } from "../../storage/ranges.ts";
import { decodeUtf8, viewOf } from "../../types/bytes.ts";
import { check, corrupt } from "../faults.ts";
import { metadataCache } from "../metadata-cache.ts";
import { FlatTable } from "./flatbuffer.ts";
import { type ArrowField, type Kind, readSchema } from "./schema.ts";

export const MAGIC = "ARROW1";
export const Header = { schema: 1, dictionary: 2, batch: 3 } as const;

/** One array of a batch. If it has a dictionary, its buffers and field are those of the codes. */
export interface ArrayNode {
  readonly field: ArrowField;
  readonly rows: number;
  readonly nulls: number;
  readonly codec: "lz4" | "zstd" | undefined;
  readonly buffers: readonly ByteRange[];
  readonly children: readonly ArrayNode[];
  /** Its entries, in the pieces that they were sent in. */
  readonly dictionary?: { readonly field: ArrowField; readonly pieces: readonly ArrayNode[] };
}

export interface Layout {
  readonly fields: readonly ArrowField[];
  readonly batches: readonly { readonly rows: number; readonly columns: readonly ArrayNode[] }[];
}

interface Message {
  readonly kind: number;
  readonly header: FlatTable;
  readonly body: ByteRange;
}

/** Read at a message in the hope that it holds all the metadata. */
const HEAD_BYTES = 4096;
/** What the objects of one array take in memory. */
const NODE_OBJECT_BYTES = 400;

/** Any other kind has two: its validity, and its values or offsets. */
const BUFFER_COUNTS: Partial<Record<Kind, number>> = {
  null: 0,
  runs: 0,
  struct: 1,
  fixedList: 1,
  binary: 3,
  utf8: 3,
  largeBinary: 3,
  largeUtf8: 3,
  listView: 3,
  largeListView: 3,
};

function readWithin(store: RangeStore, object: ObjectInfo, start: number, bytes: number): Promise<Uint8Array> {
  check(start >= 0 && bytes >= 0 && start + bytes <= object.size, "it is cut short, or is not in Arrow's IPC format");
  check(bytes <= ARROW_METADATA_BYTES_MAX, "its metadata claims to be too large");
  return readRange(store, object, { start, end: start + bytes });
}

/** Undefined at the end of a stream. */
async function readMessage(store: RangeStore, object: ObjectInfo, offset: number): Promise<Message | undefined> {
  if (offset === object.size) return undefined;
  const head = await readWithin(store, object, offset, Math.min(HEAD_BYTES, object.size - offset));
  // Streams from before 2019 have no marker before the length.
  const skipped = viewOf(head).getInt32(0, true) === -1 ? 8 : 4;
  const length = viewOf(head).getUint32(skipped - 4, true);
  if (length === 0) return undefined;
  const isWhole = skipped + length <= head.length;
  const message = FlatTable.root(
    isWhole ? head.subarray(skipped) : await readWithin(store, object, offset + skipped, length),
  );
  const [header, start] = [message.table(2), offset + skipped + length];
  const body = { start, end: start + message.integer(3, 8) };
  check(header !== undefined && body.end >= start && body.end <= object.size, "it is cut short");
  return { kind: message.integer(1, 1), header, body };
}

async function readStream(store: RangeStore, object: ObjectInfo): Promise<[FlatTable, Message[]]> {
  const messages: Message[] = [];
  for (let next = await readMessage(store, object, 0); next; next = await readMessage(store, object, next.body.end)) {
    messages.push(next);
  }
  check(messages[0]?.kind === Header.schema, "it does not start with a schema");
  return [messages[0].header, messages.slice(1)];
}

async function readFile(store: RangeStore, object: ObjectInfo): Promise<[FlatTable, Message[]]> {
  const trailerStart = object.size - 4 - MAGIC.length;
  const trailer = await readWithin(store, object, trailerStart, 4 + MAGIC.length);
  check(decodeUtf8(trailer.subarray(4)) === MAGIC, "it is cut short");
  const length = viewOf(trailer).getUint32(0, true);
  const footer = FlatTable.root(await readWithin(store, object, trailerStart - length, length));
  const blocks = [...footer.structs(2, 3), ...footer.structs(3, 3)];
  const messages = await mapFiles(blocks, ([offset]) => readMessage(store, object, offset));
  const schema = footer.table(1);
  check(schema !== undefined && messages.every((each) => each !== undefined), "its footer is not valid");
  return [schema, messages];
}

function checkedRows(rows: number): number {
  check(rows >= 0 && rows <= ARROW_ARRAY_ROWS_MAX, `an array claims to have ${rows} values`);
  return rows;
}

function readArrays(
  batch: FlatTable,
  body: ByteRange,
  fields: readonly ArrowField[],
  dictionaries: ReadonlyMap<number, readonly ArrayNode[]>,
): ArrayNode[] {
  const [nodes, buffers, variadic] = [batch.structs(1, 2), batch.structs(2, 2), batch.structs(4, 1)].map((all) =>
    all.values(),
  );
  const take = (from: Iterator<number[]>): number[] => {
    const { done, value } = from.next();
    check(!done, "a batch does not match the schema");
    return value;
  };
  const compression = batch.table(3)?.integer(0, 1);
  if (compression !== undefined && compression > 1) throw notSupported(`Arrow's compression codec ${compression}`);
  const codec = compression === undefined ? undefined : compression === 0 ? "lz4" : "zstd";
  const takeBuffer = (): ByteRange => {
    const [offset, length] = take(buffers);
    check(offset >= 0 && length >= 0 && body.start + offset + length <= body.end, "a buffer lies outside its batch");
    return { start: body.start + offset, end: body.start + offset + length };
  };
  const readArray = (declared: ArrowField): ArrayNode => {
    const field = declared.dictionary?.codes ?? declared;
    const [rows, nulls] = take(nodes);
    const own: ByteRange[] = [];
    const more = field.kind === "binaryView" || field.kind === "utf8View" ? take(variadic)[0] : 0;
    while (own.length < (BUFFER_COUNTS[field.kind] ?? 2) + Math.max(more, 0)) own.push(takeBuffer());
    const dictionary = declared.dictionary && {
      field: declared,
      pieces: dictionaries.get(declared.dictionary.id) ?? [],
    };
    return {
      field,
      rows: checkedRows(rows),
      nulls,
      codec,
      buffers: own,
      children: field.children.map(readArray),
      dictionary,
    };
  };
  return fields.map(readArray);
}

function withDescendants(field: ArrowField): ArrowField[] {
  return [field, ...field.children.flatMap(withDescendants)];
}

function layoutFrom(schema: FlatTable, messages: readonly Message[]): Layout {
  const fields = readSchema(schema);
  const everyField = fields.flatMap(withDescendants);
  const dictionaries = new Map<number, readonly ArrayNode[]>();
  const batches: Layout["batches"][number][] = [];
  for (const { kind, header, body } of messages) {
    if (kind === Header.batch) {
      const [rows, columns] = [checkedRows(header.integer(0, 8)), readArrays(header, body, fields, dictionaries)];
      check(
        columns.every((column) => column.rows === rows),
        "the columns of a batch differ in length",
      );
      if (rows > 0) batches.push({ rows, columns });
      continue;
    }
    const id = header.integer(0, 8);
    const [field, entries] = [everyField.find(({ dictionary }) => dictionary?.id === id), header.table(1)];
    check(kind === Header.dictionary && field !== undefined && entries !== undefined, "it has an unexpected message");
    const earlier = header.integer(2, 1) === 0 ? [] : (dictionaries.get(id) ?? []);
    dictionaries.set(id, [
      ...earlier,
      ...readArrays(entries, body, [{ ...field, dictionary: undefined }], dictionaries),
    ]);
  }
  return { fields, batches };
}

async function readLayout(store: RangeStore, object: ObjectInfo): Promise<Layout> {
  const magic = decodeUtf8(await readWithin(store, object, 0, MAGIC.length));
  if (magic.startsWith("FEA1")) throw notSupported("version 1 of the Feather format");
  try {
    return layoutFrom(...(await (magic === MAGIC ? readFile : readStream)(store, object)));
  } catch (error) {
    throw error instanceof RangeError ? corrupt("its metadata is not valid") : error;
  }
}

export function layoutBytes({ fields, batches }: Layout): number {
  return (batches.length + 1) * fields.flatMap(withDescendants).length * NODE_OBJECT_BYTES;
}

export function layoutOf(store: RangeStore, object: ObjectInfo): Promise<Layout> {
  return metadataCache.get(`arrow\0${object.key}`, object.version, () => readLayout(store, object), layoutBytes);
}
