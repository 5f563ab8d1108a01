// COPY TO a dataset: makes it, adds fragments to it, or gives it a version with other contents.
import { Arena } from "../../../../wasm/index.ts";
import { notSupported, SqlError, SqlState } from "../../../errors.ts";
import { WRITER_BYTES_MAX } from "../../../limits.ts";
import type { ObjectStore } from "../../../storage/object-store.ts";
import type { Field } from "../../../types/type.ts";
import type { RowGroupColumns } from "../../file-encoder.ts";
import { settledType } from "../../output/decimals.ts";
import type { Output } from "../../output/format.ts";
import { rowGroups } from "../../output/row-groups.ts";
import { Entry } from "../manifest.ts";
import { encodeMessage, type Fields, Message, varints } from "../protobuf.ts";
import { idsOf, readSchema } from "../schema.ts";
import { commit, headOf } from "./commit.ts";
import { DataFileBuilder, type FileShape } from "./data-file.ts";
import { checkStorable, declareFields } from "./physical.ts";

const VERSIONS = ["2.0", "2.1", "2.2"];
const NEW_VERSION = "2.1";
/** A file is held until it is whole, and is then copied once. */
const FILE_BYTES = WRITER_BYTES_MAX / 3;

function newSchema(fields: readonly Field[], first: RowGroupColumns | undefined): Message {
  const settled = fields.map(({ name, type }, at) => ({
    name,
    type: first ? settledType(type, first.vectors[at], first.rows) : type,
  }));
  return new Message(
    encodeMessage({ [Entry.fields]: declareFields(settled), [Entry.format]: { 1: "lance", 2: NEW_VERSION } }),
  );
}

/** Columns go by name. One that the query lacks is in no new file, which makes it NULL. */
function shapeOf(schema: Message, { fields, path }: Output): FileShape {
  const version = schema.message(Entry.format).string(2);
  if (!VERSIONS.includes(version)) throw notSupported(`writing Lance file version "${version}"`);
  const messages = schema.messages(Entry.fields);
  const own = readSchema(messages);
  const unknown = fields.find(({ name }) => !own.some((field) => field.name === name));
  if (unknown)
    throw new SqlError(SqlState.undefinedColumn, `column "${unknown.name}" of dataset "${path}" does not exist`);
  const columns = own.flatMap((field) => {
    const position = fields.findIndex(({ name }) => name === field.name);
    if (position < 0 && field.isNullable) return [];
    if (position < 0)
      throw new SqlError(SqlState.notNullViolation, `column "${field.name}" of dataset "${path}" needs a value`);
    checkStorable(fields[position].type, field);
    return [{ field, position, type: fields[position].type }];
  });
  const ids = new Set(columns.flatMap(({ field }) => idsOf(field)));
  const declared = messages.filter((field) => ids.has(field.size(3))).map((field) => field.encoded(() => true));
  return { minor: VERSIONS.indexOf(version), columns, declared };
}

/** Writes a file for each fragment. */
class FragmentWriter {
  readonly fragments: Fields[] = [];
  readonly arena = new Arena();
  private readonly keys: string[] = [];
  private readonly store: ObjectStore;
  private readonly prefix: string;
  private readonly shape: FileShape;
  private file: DataFileBuilder | undefined;

  constructor(store: ObjectStore, prefix: string, shape: FileShape) {
    this.store = store;
    this.prefix = prefix;
    this.shape = shape;
  }

  async add(group: RowGroupColumns): Promise<void> {
    this.file ??= new DataFileBuilder(this.shape, this.arena);
    this.file.add(group);
    if (this.file.bytes > FILE_BYTES) await this.endFile();
  }

  async endFile(): Promise<void> {
    if (this.file === undefined) return;
    const [contents, { rows, fieldIds }, name] = [this.file.finish(), this.file, `${crypto.randomUUID()}.lance`];
    this.file = undefined;
    this.arena.reset();
    const key = `${this.prefix}data/${name}`;
    if (!(await this.store.create(key, contents))) throw new Error(`the new file "${key}" exists already`);
    this.keys.push(key);
    const file = {
      1: name,
      2: varints(fieldIds),
      3: varints([...fieldIds.keys()]),
      4: 2,
      5: this.shape.minor,
      6: contents.length,
    };
    this.fragments.push({ 2: file, 4: rows });
  }

  async discard(): Promise<void> {
    await Promise.allSettled(this.keys.map((key) => this.store.delete(key)));
  }
}

export async function writeDataset(output: Output): Promise<void> {
  const { store, fields, overwrite, path } = output;
  const [prefix, groups] = [`${output.key}/`, rowGroups(output.batches, fields)];
  const head = await headOf(store, prefix);
  let writer: FragmentWriter | undefined;
  let mayBeCommitted = false;
  try {
    const first: RowGroupColumns | undefined = (await groups.next()).value;
    const schema = head && !overwrite ? head.manifest.message : newSchema(fields, first);
    writer = new FragmentWriter(store, prefix, shapeOf(schema, output));
    if (first) await writer.add(first);
    for await (const group of groups) await writer.add(group);
    await writer.endFile();
    // A commit that fails in storage may have happened all the same, so its files must stay.
    mayBeCommitted = true;
    mayBeCommitted = await commit(store, prefix, head, { schema, fragments: writer.fragments, replaces: overwrite });
    if (!mayBeCommitted)
      throw new SqlError(SqlState.serializationFailure, `dataset "${path}" was changed by another writer`);
  } finally {
    writer?.arena.release();
    await groups.return(undefined);
    if (!mayBeCommitted) await writer?.discard();
  }
}
