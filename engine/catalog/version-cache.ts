import { SqlError, SqlState } from "../errors.ts";

/** What an entry costs besides its value and its strings. */
const ENTRY_BYTES = 256;

/** Faults in a file's contents, which reading the same version again would only repeat. */
const LASTING_FAULTS: readonly SqlState[] = [
  SqlState.dataCorrupted,
  SqlState.badCopyFileFormat,
  SqlState.characterNotInRepertoire,
  SqlState.featureNotSupported,
];

interface Entry {
  readonly version: string;
  readonly value: Promise<unknown>;
  /** 0 until the value is known. */
  bytes: number;
}

/** What has been learnt from the latest version of each file or folder, least recently used out first. */
export class VersionCache {
  /** In order of last use. */
  private readonly entries = new Map<string, Entry>();
  private readonly bytesMax: number;
  private bytes = 0;

  constructor(bytesMax: number) {
    this.bytesMax = bytesMax;
  }

  /** Callers that ask at the same time share one `load`. A key always stands for values of one type. */
  get<T>(key: string, version: string, load: () => Promise<T>, bytesOf: (value: T) => number): Promise<T> {
    const known = this.entries.get(key);
    if (known?.version === version) {
      this.entries.delete(key);
      this.entries.set(key, known);
      return known.value as Promise<T>;
    }
    this.remove(key);
    const value = load();
    const entry: Entry = { version, value, bytes: 0 };
    this.entries.set(key, entry);
    value.then(
      (loaded) => this.settle(key, entry, bytesOf(loaded)),
      (error) => this.settle(key, entry, error instanceof SqlError && LASTING_FAULTS.includes(error.code) ? 0 : null),
    );
    return value;
  }

  has(key: string, version: string): boolean {
    return this.entries.get(key)?.version === version;
  }

  /** Counts the entry's bytes, or drops it if they are null. */
  private settle(key: string, entry: Entry, bytes: number | null): void {
    if (this.entries.get(key) !== entry) return;
    if (bytes === null) {
      this.remove(key);
      return;
    }
    entry.bytes = bytes + ENTRY_BYTES + key.length + entry.version.length;
    this.bytes += entry.bytes;
    for (const [oldest, { bytes: held }] of this.entries) {
      if (this.bytes <= this.bytesMax) break;
      if (held > 0) this.remove(oldest);
    }
  }

  private remove(key: string): void {
    this.bytes -= this.entries.get(key)?.bytes ?? 0;
    this.entries.delete(key);
  }
}
