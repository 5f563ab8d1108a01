// A store in which a compressed file reads as its contents.
import { Arena } from "../../../wasm/index.ts";
import { type ObjectInfo, type ObjectStore, readPastEnd } from "../../storage/object-store.ts";
import { UnpackStream } from "./stream.ts";

/** Its `size` is that of the contents. */
export interface UnpackedObject extends ObjectInfo {
  readonly packedSize: number;
}

export function isUnpacked(object: ObjectInfo): object is UnpackedObject {
  return "packedSize" in object;
}

/** Reading on costs only the bytes in between. Going far back, or to another file, starts from the beginning. */
export function unpackingStore(store: ObjectStore, parent: Arena): ObjectStore {
  let open: { readonly key: string; readonly arena: Arena; readonly stream: UnpackStream } | undefined;
  let lastRead: Promise<unknown> = Promise.resolve();

  function streamAt({ key, version, packedSize }: UnpackedObject, offset: number): UnpackStream {
    if (open?.key === key && open.stream.start <= offset) return open.stream;
    open?.arena.release();
    open = undefined;
    const arena = parent.child();
    open = { key, arena, stream: new UnpackStream(store, { key, version, size: packedSize }, arena) };
    return open.stream;
  }

  async function readUnpacked(object: UnpackedObject, offset: number, into: Uint8Array): Promise<void> {
    const stream = streamAt(object, offset);
    for (let done = 0; done < into.length; ) {
      while (stream.end <= offset + done) if (!(await stream.advance())) throw readPastEnd(object.key);
      const bytes = stream.bytesFrom(offset + done).subarray(0, into.length - done);
      into.set(bytes, done);
      done += bytes.length;
    }
  }

  return {
    crew: store.crew,
    read(object, offset, into) {
      if (!isUnpacked(object)) return store.read(object, offset, into);
      const read = lastRead.then(() => readUnpacked(object, offset, into));
      lastRead = read;
      return read;
    },
    list: (prefix, wanted, start) => store.list(prefix, wanted, start),
    create: (key, contents) => store.create(key, contents),
    delete: (key) => store.delete(key),
  };
}

export async function withUnpacking<T>(store: ObjectStore, work: (store: ObjectStore) => Promise<T>): Promise<T> {
  const arena = new Arena();
  try {
    return await work(unpackingStore(store, arena));
  } finally {
    arena.release();
  }
}

/** Neither format states the size of the contents reliably, so they are decoded, which also checks them. */
export async function measureUnpacked(
  store: ObjectStore,
  { object, bytesMax }: { readonly object: ObjectInfo; readonly bytesMax: number },
): Promise<UnpackedObject> {
  const arena = new Arena();
  try {
    const stream = new UnpackStream(store, object, arena);
    while (stream.end < bytesMax && (await stream.advance()));
    return { ...object, size: stream.end, packedSize: object.size };
  } finally {
    arena.release();
  }
}
