// Brings files into the tier's buckets, sending only what is not there yet.
import { createHash } from "node:crypto";
import { SqlState, toSqlError } from "../../engine/errors.ts";
import { CLOUD_FILES_CHECKED_MAX, CLOUD_UPLOADS_AT_ONCE, CLOUD_WHOLE_FILE_BYTES_MAX } from "../../engine/limits.ts";
import { mapFiles } from "../../engine/storage/map-files.ts";
import type { ObjectInfo } from "../../engine/storage/object-store.ts";
import { type RangeStore, readRange } from "../../engine/storage/ranges.ts";
import type { Upload } from "../protocol.ts";
import { Gate } from "../runtime/gate.ts";
import { retrying } from "../runtime/retry.ts";
import { pushedVersion } from "../storage/keys.ts";
import type { Connection } from "./connection.ts";

const HASHED_BYTES = 2 ** 20;

/** A local file, and what the tier knows it by. */
export interface Outgoing {
  readonly source: ObjectInfo;
  readonly pushed: ObjectInfo;
}

/** Hears of bytes that the tier now has, and whether they had to be sent. */
export type OnStored = (bytes: number, wasSent: boolean) => void;

export class Uploader {
  private readonly connection: Connection;
  private readonly store: RangeStore;
  private readonly onStored: OnStored;
  private readonly sending = new Gate(CLOUD_UPLOADS_AT_ONCE);

  constructor(connection: Connection, store: RangeStore, onStored: OnStored = () => {}) {
    this.connection = connection;
    this.store = store;
    this.onStored = onStored;
  }

  /** The store fails a read if the file has changed, so the digest is true of all that is read from `source` later. */
  async prepare(source: ObjectInfo): Promise<Outgoing> {
    const hash = createHash("sha256");
    for (let start = 0; start < source.size; start += HASHED_BYTES) {
      hash.update(await readRange(this.store, source, { start, end: Math.min(start + HASHED_BYTES, source.size) }));
    }
    return { source, pushed: { key: source.key, size: source.size, version: pushedVersion(hash.digest("hex")) } };
  }

  /** The segment that lists them must have been staged. */
  async upload(files: readonly Outgoing[]): Promise<void> {
    for (let start = 0; start < files.length; start += CLOUD_FILES_CHECKED_MAX) {
      const some = files.slice(start, start + CLOUD_FILES_CHECKED_MAX);
      const areStored = await this.connection.post<boolean[]>(
        "files/check",
        some.map(({ pushed }) => pushed),
      );
      for (const { pushed } of some.filter((_, at) => areStored[at])) this.onStored(pushed.size, false);
      const missing = some.filter((_, at) => !areStored[at]);
      const isSmall = ({ pushed }: Outgoing): boolean => pushed.size <= CLOUD_WHOLE_FILE_BYTES_MAX;
      await mapFiles(missing.filter(isSmall), (file) => this.put("files", file, 0, file.pushed.size));
      for (const file of missing.filter((each) => !isSmall(each))) {
        const isLost = (error: unknown): boolean => toSqlError(error).code === SqlState.serializationFailure;
        await retrying({ attempts: 2, retryDelayMs: 0 }, isLost, () => this.uploadInParts(file));
      }
    }
  }

  private async uploadInParts(file: Outgoing): Promise<void> {
    const parameters = { ...file.pushed };
    const { partBytes, parts } = await this.connection.json<Upload>("POST", "uploads", { parameters });
    const numbers = Array.from({ length: Math.ceil(parameters.size / partBytes) }, (_, at) => at + 1);
    await mapFiles(numbers, async (part) => {
      const [start, end] = [(part - 1) * partBytes, Math.min(part * partBytes, parameters.size)];
      if (parts.includes(part)) this.onStored(end - start, false);
      else await this.put("uploads", file, start, end, part);
    });
    await this.connection.json("POST", "uploads/complete", { parameters });
  }

  private put(route: string, file: Outgoing, start: number, end: number, part?: number): Promise<void> {
    return this.sending.run(async () => {
      const body = new Uint8Array(end - start);
      await this.store.read(file.source, start, body);
      await this.connection.json("PUT", route, { parameters: { ...file.pushed, part }, body });
      this.onStored(body.length, true);
    });
  }
}
