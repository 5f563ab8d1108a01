import type { ObjectStore } from "../object-store.ts";

/** A file that is written in place. One call at a time. */
export interface LogFile {
  write(offset: number, pieces: readonly Uint8Array[]): Promise<void>;
  truncate(size: number): Promise<void>;
  /** Once it resolves, the contents last through a power cut. */
  flush(): Promise<void>;
  close(): Promise<void>;
}

/** What a host gives a store to keep itself in. Failures are SqlErrors that name the key. */
export interface StoreDevice {
  /** Reaches every place. */
  readonly objects: ObjectStore;
  /** Makes the file if there is none, and its name durable. `key` is within the store. */
  openLog(key: string): Promise<LogFile>;
  /** CRC-32 as zlib has it, going on from `soFar`. */
  crc32(bytes: Uint8Array, soFar: number): number;
  /** Makes this process the store's only writer, and the store itself if there is none. Rejects if another is. */
  lock(): Promise<void>;
  /** Whether another process is reading the store, and so may need any file in it. */
  hasReaders(): Promise<boolean>;
}
