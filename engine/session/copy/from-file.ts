// COPY FROM a file in the served folder or a mount.
import type { Relation } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { FILE_FORMATS } from "../../formats/index.ts";
import { COPY_BLOCK_BYTES } from "../../limits.ts";
import { relocated } from "../../sql/error.ts";
import { parseSqlSync } from "../../sql/parse.ts";
import { findObject, type ObjectInfo, type ObjectStore } from "../../storage/object-store.ts";
import { definitionOf, spellType } from "../../types/registry.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import type { Field } from "../../types/type.ts";

import type { Command, Execution, StatementContext } from "../command.ts";
import { pathsToRead } from "../declare/access.ts";
import { type CopiedFile, checkOptions } from "./file-options.ts";

async function* blocksOf(store: ObjectStore, object: ObjectInfo, signal: AbortSignal): AsyncGenerator<Uint8Array> {
  for (let offset = 0; offset < object.size; offset += COPY_BLOCK_BYTES) {
    signal.throwIfAborted();
    const block = new Uint8Array(Math.min(COPY_BLOCK_BYTES, object.size - offset));
    await store.read(object, offset, block);
    yield block;
  }
}

/** The bytes of a file in one of Postgres's formats. */
export async function fileData(
  { path, packing }: CopiedFile,
  { signal }: Execution,
  context: StatementContext,
): Promise<AsyncIterable<Uint8Array>> {
  const paths = pathsToRead(context);
  if (packing) {
    throw new SqlError(SqlState.featureNotSupported, "COPY FROM a compressed file of lines is not supported", {
      hint: "Use INSERT ... SELECT from read_csv.",
    });
  }
  const object = await findObject(paths.store, paths.keyOf(path));
  if (object !== undefined) return blocksOf(paths.store, object, signal);
  throw new SqlError(SqlState.undefinedFile, `could not open file "${path}" for reading: No such file or directory`);
}

/** By name if the file has every target, and otherwise by position. */
function sourcesFor(targets: readonly Field[], found: readonly Field[], path: string): readonly Field[] {
  const named = targets.flatMap(({ name }) => found.find((column) => column.name === name) ?? []);
  if (named.length === targets.length) return named;
  const isAligned = named.every((column) => targets[found.indexOf(column)]?.name === column.name);
  if (found.length === targets.length && isAligned) return found;
  const missing = targets.find(({ name }) => !named.some((column) => column.name === name));
  throw new SqlError(SqlState.badCopyFileFormat, `file "${path}" has no column "${missing?.name}"`, {
    hint: "List the columns to fill after the table's name.",
  });
}

/** Text goes to the type's input function, as it does in every COPY. */
function valueFor({ type }: Field, source: Field): string {
  const name = quoteIdentifier(source.name);
  const isSpelled = definitionOf(source.type).category === "S" && definitionOf(type).category !== "S";
  return isSpelled ? `CAST(${name} AS ${spellType(type)})` : name;
}

function commandOf(text: string, context: StatementContext): Promise<Command> {
  return context.command({ node: parseSqlSync(text)[0].node, text, source: text }, undefined);
}

/** Fills `targets` from a file that has columns and types of its own. Returns how many rows it added. */
export async function insertFile(
  file: CopiedFile,
  table: Relation,
  targets: readonly Field[],
  execution: Execution,
  context: StatementContext,
): Promise<number> {
  checkOptions(file, []);
  const isKnown = FILE_FORMATS.some(({ name }) => name === file.format);
  if (!isKnown && !file.isInferred) throw notSupported(`COPY FROM in format "${file.format}"`);
  const from = `read_${isKnown ? file.format : "files"}(E'${file.path.replace(/['\\]/g, "$&$&")}')`;
  try {
    const { fields = [] } = await commandOf(`SELECT * FROM ${from}`, context);
    if (fields.length === 0) return 0;
    const values = sourcesFor(targets, fields, file.path).map((source, at) => valueFor(targets[at], source));
    const into = `${quoteIdentifier(table.schema)}.${quoteIdentifier(table.name)}`;
    const names = targets.map(({ name }) => quoteIdentifier(name));
    const text = `INSERT INTO ${into} (${names}) OVERRIDING SYSTEM VALUE SELECT ${values} FROM ${from}`;
    const { tag } = await (await commandOf(text, context)).run(execution);
    return Number(String(tag).split(" ").at(-1));
  } catch (error) {
    // Its position counts in text that the user never saw.
    throw relocated(error, undefined);
  }
}
