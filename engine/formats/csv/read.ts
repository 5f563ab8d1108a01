import { type Arena, Lane, type Pointer } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { copyVector } from "../../columnar/reshape.ts";
import type { Vector } from "../../columnar/vector.ts";
import { verdict } from "../../plan/verdict.ts";
import { objectChanged } from "../../storage/object-store.ts";
import type { CacheLease } from "../column-cache.ts";
import type { Fragment, ScanContext, ScanRequest, Segment } from "../format.ts";
import { decodeColumn, respell } from "./decode.ts";
import type { CsvFragment } from "./file.ts";
import { addressTable, nullify, Splitter } from "./splitter.ts";
import { loadText } from "./text.ts";

/** The fields of the columns at `positions`, by position. */
async function splitFragment(
  fragment: CsvFragment,
  positions: readonly number[],
  { store, counters, arena }: ScanContext,
): Promise<Pointer[]> {
  const { object, dialect, width, rows, spellings } = fragment;
  const text = await loadText(store, object, dialect.encoding, fragment, true, arena);
  counters.reads++;
  counters.bytesRead += fragment.length;
  const fields = new Array<Pointer>(width).fill(0);
  for (const position of positions) fields[position] = arena.lane(Lane.bytes, rows);
  const found = new Splitter(text, dialect, 1, arena).rows(addressTable(fields, arena), width, rows);
  if (found !== rows) throw objectChanged(object.key);
  for (const position of positions) {
    nullify(fields[position], rows, dialect.nulls, arena);
    const spelling = spellings[position];
    if (spelling !== undefined) respell(fields[position], rows, spelling, arena);
  }
  return fields;
}

function decodeToCache(decode: (arena: Arena) => Vector, rows: number, cached: Arena, parent: Arena): Vector {
  const scratch = parent.child();
  const vector = copyVector(decode(scratch), rows, cached);
  scratch.release();
  return vector;
}

/** The file is read only if a column is missing from the cache. */
async function readColumns(
  fragment: CsvFragment,
  { schema, positions, retain }: ScanRequest,
  context: ScanContext,
  lease: CacheLease,
): Promise<Vector[]> {
  const { object, offset, length, rows, dialect, spellings } = fragment;
  // How a column is read depends on options, and on the table's other files.
  const chunkKey = `${object.key}\0${object.version}\0${offset}+${length}\0${JSON.stringify(dialect)}`;
  const keyOf = (position: number): string =>
    `${chunkKey}${position} ${schema[position].type.name} ${spellings[position]}`;
  const vectors: Vector[] = [];
  const missing: number[] = [];
  for (const position of positions) {
    const cached = lease.get(keyOf(position));
    if (cached === undefined) missing.push(position);
    else vectors[position] = cached;
  }
  context.counters.cacheHits += positions.length - missing.length;
  if (missing.length === 0) return vectors;
  const fields = await splitFragment(fragment, missing, context);
  for (const position of missing) {
    const decode = (arena: Arena): Vector => decodeColumn(fields[position], rows, schema[position].type, arena);
    vectors[position] = retain
      ? lease.add(keyOf(position), (cached) => decodeToCache(decode, rows, cached, context.arena))
      : decode(context.arena);
  }
  return vectors;
}

export async function* readCsv(
  fragments: readonly Fragment[],
  request: ScanRequest,
  context: ScanContext,
): AsyncIterable<Segment> {
  for (const fragment of fragments as readonly CsvFragment[]) {
    const arena = context.arena.child();
    const lease = context.cache.lease();
    try {
      const vectors = await readColumns(fragment, request, { ...context, arena }, lease);
      const { rows, statistics } = fragment;
      const matching = verdict(request.filter, request.schema, (column) => statistics[column] ?? {}, rows);
      yield { fragment, batch: Batch.of(rows, vectors), allMatch: matching === "all" };
    } finally {
      lease.release();
      arena.release();
    }
  }
}
