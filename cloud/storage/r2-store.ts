import { SqlError, SqlState } from "../../engine/errors.ts";
import {
  isWrittenOnce,
  type Listing,
  type ObjectInfo,
  type ObjectStore,
  objectChanged,
  readPastEnd,
} from "../../engine/storage/object-store.ts";
import { type Buckets, codeOf } from "./buckets.ts";

/** R2's code for a range that starts past the end. */
const BAD_RANGE = 10039;

/** The keys that one delete may name. */
const DELETED_AT_ONCE = 1000;

/** Left to itself a body comes 4 KB at a time, and each chunk costs a turn of the event loop. */
const CHUNK_BYTES = 256 * 1024;

/** The bytes that arrived. */
async function fill(into: Uint8Array, body: ReadableStream<Uint8Array>): Promise<number> {
  const reader = body.getReader({ mode: "byob" });
  let buffer = new ArrayBuffer(Math.min(into.length + 1, CHUNK_BYTES));
  for (let filled = 0; ; ) {
    const { done, value } = await reader.readAtLeast(buffer.byteLength, new Uint8Array(buffer));
    if (done) return filled;
    into.set(value, filled);
    filled += value.length;
    buffer = value.buffer;
  }
}

/** What the buckets hold under `root`. An object's version is its etag. */
export class R2Store implements ObjectStore {
  private readonly buckets: Buckets;
  private readonly root: string;

  constructor(buckets: Buckets, root = "") {
    this.buckets = buckets;
    this.root = root;
  }

  async read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    if (into.length === 0) return;
    const key = this.root + object.key;
    const range = { offset, length: into.length };
    const onlyIf = isWrittenOnce(object.version) ? undefined : { etagMatches: object.version };
    let isChanged = false;
    const bytes = await this.buckets.find(key, async (bucket) => {
      const found = await bucket.get(key, { range, onlyIf: onlyIf ?? {} }).catch((error: unknown) => {
        throw codeOf(error) === BAD_RANGE ? readPastEnd(object.key) : error;
      });
      if (found !== null && "body" in found) return fill(into, found.body);
      // Another bucket may still hold the version that is wanted.
      isChanged ||= found !== null;
      return null;
    });
    if (bytes === null && isChanged) throw objectChanged(object.key);
    if (bytes === null) throw new SqlError(SqlState.undefinedFile, `could not read file "${object.key}": no such file`);
    this.buckets.meter.usage.bytesRead += bytes;
    if (bytes < into.length) throw readPastEnd(object.key);
  }

  async list(prefix: string, wanted: (name: string) => boolean = () => true, start = ""): Promise<Listing> {
    const objects = new Map<string, ObjectInfo>();
    const folders = new Set<string>();
    for await (const page of this.pages(prefix + start, "/")) {
      for (const object of page.objects) {
        const key = object.key.slice(this.root.length);
        // Some tools mark a folder with an empty object of its name.
        if (key === prefix || objects.has(key) || !wanted(key.slice(prefix.length))) continue;
        objects.set(key, { key, size: object.size, version: object.etag });
      }
      for (const folder of page.delimitedPrefixes.map((each) => each.slice(this.root.length))) {
        if (wanted(folder.slice(prefix.length, -1))) folders.add(folder);
      }
    }
    return { objects: [...objects.values()].sort((a, b) => (a.key < b.key ? -1 : 1)), folders: [...folders].sort() };
  }

  /** Everything under `prefix`, at any depth, bucket by bucket. */
  async *walk(prefix: string): AsyncGenerator<ObjectInfo & { readonly uploaded: Date }> {
    for await (const { objects } of this.pages(prefix)) {
      for (const { key, size, etag, uploaded } of objects) {
        yield { key: key.slice(this.root.length), size, version: etag, uploaded };
      }
    }
  }

  async create(name: string, contents: Uint8Array): Promise<boolean> {
    const { buckets } = this;
    const key = this.root + name;
    const home = buckets.home(key);
    const action = `write file "${name}"`;
    for (const other of buckets.all.filter((bucket) => bucket !== home)) {
      if ((await buckets.call("classB", action, () => other.head(key))) !== null) return false;
    }
    // A put whose reply was lost may have landed, and then the next finds the key taken. The mark tells by whom.
    const writer = crypto.randomUUID();
    let wasRepeated = false;
    const written = await buckets.call("classA", action, (isRepeat) => {
      wasRepeated = isRepeat;
      return home.put(key, contents, { onlyIf: { etagDoesNotMatch: "*" }, customMetadata: { writer } });
    });
    buckets.meter.usage.bytesWritten += contents.length;
    if (written !== null || !wasRepeated) return written !== null;
    return (await buckets.call("classB", action, () => home.head(key)))?.customMetadata?.writer === writer;
  }

  delete(key: string): Promise<void> {
    return this.deleteAll([key]);
  }

  async deleteAll(keys: readonly string[]): Promise<void> {
    for (let start = 0; start < keys.length; start += DELETED_AT_ONCE) {
      const some = keys.slice(start, start + DELETED_AT_ONCE).map((key) => this.root + key);
      for (const bucket of this.buckets.all) {
        await this.buckets.call("free", `remove file "${keys[start]}"`, () => bucket.delete(some));
      }
    }
  }

  private async *pages(start: string, delimiter?: string): AsyncGenerator<R2Objects> {
    const prefix = this.root + start;
    for (const bucket of this.buckets.all) {
      let cursor: string | undefined;
      do {
        const page = await this.buckets.call("classA", `list "${start}"`, () =>
          bucket.list({ prefix, delimiter, cursor }),
        );
        yield page;
        cursor = page.truncated ? page.cursor : undefined;
      } while (cursor !== undefined);
    }
  }
}
