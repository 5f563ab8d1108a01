import { notSupported } from "../../engine/errors.ts";
import { CLOUD_READ_BYTES_MAX } from "../../engine/limits.ts";
import {
  findObject,
  isWrittenOnce,
  type Listing,
  narrowListing,
  type ObjectInfo,
  type ObjectStore,
} from "../../engine/storage/object-store.ts";
import type { Connection } from "./connection.ts";

/** What their owner has put in the tier's buckets, read through the Worker. Each folder is listed once. */
export class BucketStore implements ObjectStore {
  private readonly connection: Connection;
  private readonly listings = new Map<string, Promise<Listing>>();

  constructor(connection: Connection) {
    this.connection = connection;
  }

  async read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    const { key, size, version } = (isWrittenOnce(object.version) && (await findObject(this, object.key))) || object;
    for (let done = 0; done < into.length; done += CLOUD_READ_BYTES_MAX) {
      const range = { offset: offset + done, length: Math.min(into.length - done, CLOUD_READ_BYTES_MAX) };
      into.set(await this.connection.bytes("bucket/read", { parameters: { key, size, version, ...range } }), done);
    }
  }

  async list(prefix: string, wanted: (name: string) => boolean = () => true): Promise<Listing> {
    const listing = this.listings.get(prefix) ?? this.connection.json("GET", "bucket/list", { parameters: { prefix } });
    this.listings.set(prefix, listing);
    return narrowListing(await listing, wanted);
  }

  create(): Promise<never> {
    return this.delete();
  }

  async delete(): Promise<never> {
    throw notSupported("changing a registered file");
  }
}
