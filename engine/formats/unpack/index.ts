// Files compressed as a whole with gzip or zstd, for the formats that are read from front to back.
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import type { FileFormat } from "../format.ts";
import { measureUnpacked, unpackingStore, withUnpacking } from "./store.ts";

export const UNPACKABLE_SUFFIX = /\.(gz|zst)$/i;

/** Enough of the contents to tell the columns' names by. */
const HEAD_BYTES = 8 * 2 ** 20;

type Opening<T> = (store: ObjectStore, object: ObjectInfo) => Promise<T>;

function onContents<T>(open: Opening<T>, bytesMax: number): Opening<T> {
  return async (store, object) => {
    if (!UNPACKABLE_SUFFIX.test(object.key)) return open(store, object);
    const input = { object, bytesMax };
    const contents = await (store.crew?.run({ name: "measureUnpacked", input }) ?? measureUnpacked(store, input));
    return withUnpacking(store, (unpacking) => open(unpacking, contents));
  };
}

/** The same format, which also reads files named `*.gz` and `*.zst`. */
export function unpacking(format: FileFormat): FileFormat {
  const { open, columnNames, shape, withOptions, read } = format;
  return {
    ...format,
    unpacks: true,
    open: onContents(open, Infinity),
    columnNames: columnNames && onContents(columnNames, HEAD_BYTES),
    shape: shape && (async (store, object) => (UNPACKABLE_SUFFIX.test(object.key) ? undefined : shape(store, object))),
    withOptions: withOptions && ((options) => unpacking(withOptions(options))),
    async *read(fragments, request, context) {
      const arena = context.arena.child();
      try {
        yield* read(fragments, request, { ...context, store: unpackingStore(context.store, arena) });
      } finally {
        arena.release();
      }
    },
  };
}
