import { encodeUtf8 } from "../types/bytes.ts";
import {
  isWrittenOnce,
  type Listing,
  type ObjectInfo,
  type ObjectStore,
  objectChanged,
  readPastEnd,
} from "./object-store.ts";

/** Shared by all stores, so that one cache can serve several. */
let versions = 0;

export class MemoryStore implements ObjectStore {
  private readonly objects = new Map<string, { info: ObjectInfo; contents: Uint8Array }>();
  /** Every read so far. */
  readonly reads: { key: string; offset: number; length: number }[] = [];

  constructor(files: Record<string, string | Uint8Array> = {}) {
    for (const [key, contents] of Object.entries(files)) this.put(key, contents);
  }

  /** Adds or replaces an object. */
  put(key: string, data: string | Uint8Array): ObjectInfo {
    const contents = typeof data === "string" ? encodeUtf8(data) : data;
    const info = { key, size: contents.length, version: String(++versions) };
    this.objects.set(key, { info, contents });
    return info;
  }

  async read({ key, version }: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    const object = this.objects.get(key);
    if (object === undefined || (!isWrittenOnce(version) && version !== object.info.version)) throw objectChanged(key);
    if (offset < 0 || offset + into.length > object.info.size) throw readPastEnd(key);
    this.reads.push({ key, offset, length: into.length });
    into.set(object.contents.subarray(offset, offset + into.length));
  }

  async list(prefix: string, wanted: (name: string) => boolean = () => true): Promise<Listing> {
    const objects: ObjectInfo[] = [];
    const folders = new Set<string>();
    for (const [key, { info }] of [...this.objects].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const [name, ...deeper] = key.slice(prefix.length).split("/");
      if (!key.startsWith(prefix) || !wanted(name)) continue;
      if (deeper.length > 0) folders.add(`${prefix}${name}/`);
      else objects.push(info);
    }
    return { objects, folders: [...folders] };
  }

  async create(key: string, contents: Uint8Array): Promise<boolean> {
    if (this.objects.has(key)) return false;
    this.put(key, contents);
    return true;
  }

  async delete(key: string): Promise<void> {
    this.objects.delete(key);
  }
}
