import type { Arena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { ColumnBuilder } from "../../columnar/builder.ts";
import { copyVector } from "../../columnar/reshape.ts";
import type { Vector } from "../../columnar/vector.ts";
import { BATCH_ROWS } from "../../limits.ts";
import { type ObjectInfo, objectChanged } from "../../storage/object-store.ts";
import { countingReads } from "../../storage/ranges.ts";
import { definitionOf } from "../../types/registry.ts";
import { naming } from "../faults.ts";
import type { Fragment, FragmentReader, ScanContext, ScanRequest } from "../format.ts";
import { decodeCells } from "./decode.ts";
import { Keys, splitRecords } from "./records.ts";
import { type Chunk, loadWindow } from "./survey.ts";

export interface JsonFragment extends Fragment, Chunk {
  readonly object: ObjectInfo;
  readonly spellings: readonly string[];
}

const inFile = naming("JSON");

/** For each of `positions`. They live in `arena`. */
async function decodeChunk(
  { object, spellings, start, end, rows }: JsonFragment,
  positions: readonly number[],
  { schema }: ScanRequest,
  { store, counters }: ScanContext,
  arena: Arena,
): Promise<Vector[]> {
  const range = { start, end: Math.min(end + 1, object.size) };
  const window = await loadWindow(countingReads(store, counters), object, range, arena);
  const builders = positions.map((position) => new ColumnBuilder(definitionOf(schema[position].type).lane, arena));
  const [keys, scratch] = [new Keys(spellings), arena.child()];
  for (let [at, left] = [window.start, rows]; left > 0; ) {
    const records = splitRecords(at, window.end, keys, scratch, Math.min(left, BATCH_ROWS));
    if (records.rows === 0) throw objectChanged(object.key);
    for (const [index, position] of positions.entries()) {
      const field = schema[position];
      const vector = inFile(object.key, field.name, () => decodeCells(records, position, field, scratch));
      builders[index].append(vector, records.rows, scratch);
    }
    [at, left] = [records.at, left - records.rows];
  }
  return builders.map(({ vector }) => vector);
}

/** A chunk is read only if a column is missing from the cache. */
export const readJson: FragmentReader = async function* (fragments, request, context) {
  const { schema, positions, retain } = request;
  for (const fragment of fragments as readonly JsonFragment[]) {
    const { object, start, rows } = fragment;
    const keyOf = (at: number): string =>
      `${object.key}\0${object.version}\0json ${start} ${at} ${schema[at].type.name}`;
    const [arena, lease] = [context.arena.child(), context.cache.lease()];
    try {
      const vectors = new Map(positions.map((position) => [position, lease.get(keyOf(position))]));
      const missing = positions.filter((position) => vectors.get(position) === undefined);
      context.counters.cacheHits += positions.length - missing.length;
      const decoded = missing.length === 0 ? [] : await decodeChunk(fragment, missing, request, context, arena);
      for (const [index, vector] of decoded.entries()) {
        const position = missing[index];
        vectors.set(position, retain ? lease.add(keyOf(position), (kept) => copyVector(vector, rows, kept)) : vector);
      }
      yield { fragment, batch: new Batch(rows, (position) => vectors.get(position) as Vector), allMatch: false };
    } finally {
      lease.release();
      arena.release();
    }
  }
};
