import type { Arena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import type { Dictionary, PlainVector, Vector } from "../../columnar/vector.ts";
import { namingFile } from "../../storage/naming-file.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import { type ByteRange, countingReads } from "../../storage/ranges.ts";
import { ColumnSource, type StoredPart, startRead } from "../column-source.ts";
import { naming } from "../faults.ts";
import type { Fragment, FragmentReader } from "../format.ts";
import type { Stored } from "./buffers.ts";
import { decodeArray, decodeCodes, decodeEntries, extentsOf, sizeOf, withDictionary } from "./decode.ts";
import { type ArrayNode, layoutOf } from "./layout.ts";

export interface ArrowFragment extends Fragment {
  readonly object: ObjectInfo;
  /** Its record batches, by position among those that have rows. */
  readonly first: number;
  readonly end: number;
}

const inFile = naming("Arrow");

/** Batches that share a dictionary get one object for it. */
const dictionaries = new WeakMap<PlainVector, Dictionary>();

/** A column of a batch is one part, or two if it has a dictionary, which is then decoded once for all batches. */
function partsOf(object: ObjectInfo, name: string, place: string, node: ArrayNode): StoredPart[] {
  const part = (
    key: string,
    extents: readonly ByteRange[],
    decode: (stored: Stored, arena: Arena) => Vector,
  ): StoredPart => ({
    key: `${object.key}\0${object.version}\0arrow ${key}`,
    extents,
    decode(bytes, arena) {
      const byRange = new Map(extents.map((range, at) => [range, bytes[at]]));
      return inFile(object.key, name, () => decode((range) => byRange.get(range) as Uint8Array, arena));
    },
  });
  const { dictionary } = node;
  if (dictionary === undefined)
    return [part(place, extentsOf(node), (stored, arena) => decodeArray(node, stored, arena))];
  const extents = dictionary.pieces.flatMap(extentsOf);
  const entries = `entries ${dictionary.field.dictionary?.id} ${sizeOf(dictionary)} ${extents.at(-1)?.end}`;
  return [
    part(place, node.buffers, (stored, arena) => decodeCodes(node, sizeOf(dictionary), stored, arena)),
    part(entries, extents, (stored, arena) => decodeEntries(dictionary, stored, arena)),
  ];
}

function vectorOf({ rows, dictionary }: ArrayNode, [own, entries]: readonly ColumnSource[], scratch: Arena): Vector {
  if (dictionary === undefined) return own.vector;
  const values = entries.vector as PlainVector;
  const shared = dictionaries.get(values) ?? { values, size: sizeOf(dictionary) };
  dictionaries.set(values, shared);
  return withDictionary(own.vector as PlainVector, shared, rows, scratch);
}

export const readArrow: FragmentReader = async function* (fragments, { schema, positions, retain }, context) {
  const { cache, counters } = context;
  const store = countingReads(context.store, counters);
  const scratch = context.arena.child();
  for (const fragment of fragments as readonly ArrowFragment[]) {
    const { object, first, end } = fragment;
    const { batches } = await namingFile(object.key, () => layoutOf(store, object));
    for (let [index, start] = [first, 0]; index < end; start += batches[index++].rows) {
      const { rows, columns } = batches[index];
      const sourcesOf = (at: number): ColumnSource[] =>
        partsOf(object, schema[at].name, `${index} ${at}`, columns[at]).map(
          (part) => new ColumnSource(part, cache, retain),
        );
      const sources = new Map(positions.map((position) => [position, sourcesOf(position)]));
      const all = [...sources.values()].flat();
      try {
        counters.cacheHits += all.filter((source) => source.isDecoded).length;
        await startRead(store, object, all);
        scratch.reset();
        const batch = new Batch(rows, (at) => vectorOf(columns[at], sources.get(at) ?? [], scratch));
        yield { fragment, start, batch, allMatch: false };
      } finally {
        for (const source of all) source.release();
      }
    }
  }
};
