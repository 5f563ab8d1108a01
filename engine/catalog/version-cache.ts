import { SqlError, SqlState } from "../errors.ts";
import { isWrittenOnce } from "../storage/object-store.ts";

/** What an entry costs besides its value and its strings. */
const ENTRY_BYTES = 256;

/** Faults in a file's contents, which reading the same version again would only repeat. */
const LASTING_FAULTS: readonly SqlState[] = [
  SqlState.dataCorrupted,
  SqlState.badCopyFileFormat,
  SqlState.characterNotInRepertoire,
  SqlState.featureNotSupported,
];

/** One query may come back to an entry once, as when it opens a file and later scans it. */
const USES_TO_PROTECT = 3;

/** The part of the bytes that protected entries may hold. The rest is where new ones prove themselves. */
const PROTECTED_SHARE = 0.8;

export function isLastingFault(error: unknown): boolean {
  return error instanceof SqlError && LASTING_FAULTS.includes(error.code);
}

interface Entry {
  readonly version: string;
  readonly value: Promise<unknown>;
  /** 0 until the value is known. */
  bytes: number;
  uses: number;
}

/** Entries in order of last use. */
class Queue {
  readonly entries = new Map<string, Entry>();
  bytes = 0;

  add(key: string, entry: Entry): void {
    this.entries.set(key, entry);
    this.bytes += entry.bytes;
  }

  take(key: string): Entry | undefined {
    const entry = this.entries.get(key);
    this.entries.delete(key);
    this.bytes -= entry?.bytes ?? 0;
    return entry;
  }
}

/**
 * What has been learnt from the latest version of each file or folder. Entries that were used several times are
 * protected, so reading a great many files once pushes out only others that were read once.
 */
export class VersionCache {
  private readonly trial = new Queue();
  private readonly protectedOnes = new Queue();
  private lastKey: string | undefined;
  private bytesMax: number;
  private sharesLoads = true;

  constructor(bytesMax: number) {
    this.bytesMax = bytesMax;
  }

  get bytes(): number {
    return this.trial.bytes + this.protectedOnes.bytes;
  }

  /** For a host with less memory, whose callers can vanish in mid-load: nobody then waits for another's load. */
  confine(bytesMax: number): void {
    this.bytesMax = bytesMax;
    this.sharesLoads = false;
    this.trim();
  }

  /**
   * Callers that ask at the same time share one `load`. A key always stands for values of one type.
   * `keepsFaults` is for versions that change when a broken file is mended.
   */
  get<T>(
    key: string,
    version: string,
    load: () => Promise<T>,
    bytesOf: (value: T) => number,
    { keepsFaults = !isWrittenOnce(version) } = {},
  ): Promise<T> {
    const known = this.take(key);
    // A scan asks for a footer once for each row group, and that is one use.
    const isNewUse = key !== this.lastKey;
    this.lastKey = key;
    if (known?.version === version && (known.bytes > 0 || this.sharesLoads)) {
      if (isNewUse && known.bytes > 0) known.uses++;
      (known.uses < USES_TO_PROTECT ? this.trial : this.protectedOnes).add(key, known);
      this.trim();
      return known.value as Promise<T>;
    }
    const value = load();
    const entry: Entry = { version, value, bytes: 0, uses: 1 };
    this.trial.add(key, entry);
    value.then(
      (loaded) => this.settle(key, entry, bytesOf(loaded)),
      (error) => this.settle(key, entry, keepsFaults && isLastingFault(error) ? 0 : null),
    );
    return value;
  }

  has(key: string, version: string): boolean {
    return (this.trial.entries.get(key) ?? this.protectedOnes.entries.get(key))?.version === version;
  }

  deleteUnder(prefix: string): void {
    for (const queue of [this.trial, this.protectedOnes]) {
      for (const key of queue.entries.keys()) if (key.startsWith(prefix)) queue.take(key);
    }
  }

  private take(key: string): Entry | undefined {
    return this.trial.take(key) ?? this.protectedOnes.take(key);
  }

  /** Counts the entry's bytes, or drops it if they are null. */
  private settle(key: string, entry: Entry, bytes: number | null): void {
    if (this.trial.entries.get(key) !== entry) return;
    this.trial.take(key);
    if (bytes === null) return;
    entry.bytes = bytes + ENTRY_BYTES + key.length + entry.version.length;
    if (entry.bytes > this.bytesMax) return;
    this.trial.add(key, entry);
    this.trim(entry);
  }

  /** The `newest` stays even if it is larger than the room for new ones, or it could never prove itself. */
  private trim(newest?: Entry): void {
    for (const [key, entry] of this.protectedOnes.entries) {
      if (this.protectedOnes.bytes <= this.bytesMax * PROTECTED_SHARE) break;
      this.protectedOnes.take(key);
      this.trial.add(key, entry);
    }
    for (const queue of [this.trial, this.protectedOnes]) {
      for (const [key, entry] of queue.entries) {
        if (this.bytes <= this.bytesMax) return;
        if (entry.bytes > 0 && entry !== newest) queue.take(key);
      }
    }
  }
}
