// A disk that knows what has been flushed, and so what a power cut could leave of it.
import { crc32 } from "node:zlib";
import { SqlError, SqlState } from "../../errors.ts";
import type { Dice } from "../../functions/number/testing/samples.ts";
import { concatBytes } from "../../types/bytes.ts";
import type { LogFile, StoreDevice } from "../log/device.ts";
import { MemoryStore } from "../memory-store.ts";
import { keyIn } from "../places.ts";

/** Far smaller than a real sector, so that even a one-row commit can be torn. */
const SECTOR_BYTES = 48;

export type Image = Record<string, Uint8Array>;

/** Is called at each step that changes the disk. It may throw, to make the step fail. */
export type Watcher = (step: "create" | "link" | "remove" | "write" | "truncate" | "flush", key: string) => void;

export function diskFull(key: string): SqlError {
  return new SqlError(SqlState.diskFull, `could not write to file "${key}": no space left on device`);
}

/** Any mixture of the sectors of two versions, of any length between theirs. */
function torn(flushed: Uint8Array, written: Uint8Array, dice: Dice): Uint8Array {
  const [short, long] = [flushed.length, written.length].sort((a, b) => a - b);
  const result = new Uint8Array([short, long, short + dice(long - short + 1)][dice(3)]);
  result.set(flushed.subarray(0, result.length));
  const lossOdds = [1, 2, 20, 1000][dice(4)];
  for (let at = 0; at < result.length; at += SECTOR_BYTES) {
    if (dice(lossOdds) > 0) result.set(written.subarray(at, Math.min(at + SECTOR_BYTES, result.length)), at);
  }
  return result;
}

class Files extends MemoryStore {
  /** What the process sees. */
  readonly visible = new Map<string, Uint8Array>();
  /** A file that has been removed stays here: no removal is flushed. */
  readonly flushed = new Map<string, Uint8Array>();
  watch: Watcher = () => {};

  show(key: string, contents: Uint8Array): void {
    this.put(key, contents);
    this.visible.set(key, contents);
  }

  override async create(key: string, contents: Uint8Array): Promise<boolean> {
    this.watch("create", key);
    if (this.visible.has(key)) return false;
    this.show(key, contents.slice());
    this.watch("link", key);
    this.flushed.set(key, contents.slice());
    return true;
  }

  override async delete(key: string): Promise<void> {
    this.watch("remove", key);
    this.visible.delete(key);
    await super.delete(key);
  }
}

export class SimulatedDisk implements StoreDevice {
  readonly objects = new Files();
  readonly crc32 = crc32;
  isBeingRead = false;

  constructor(image: Image = {}) {
    for (const [key, contents] of Object.entries(image)) {
      this.objects.show(key, contents);
      this.objects.flushed.set(key, contents);
    }
  }

  /** What a killed process leaves. */
  get image(): Image {
    return Object.fromEntries(this.objects.visible);
  }

  keys(ending: string): string[] {
    return [...this.objects.visible.keys()].filter((key) => key.endsWith(ending)).sort();
  }

  /** One of the things that a power cut could leave. */
  afterPowerCut(dice: Dice): Image {
    const { visible, flushed } = this.objects;
    const image: Image = {};
    for (const key of new Set([...flushed.keys(), ...visible.keys()])) {
      const [old, now] = [flushed.get(key), visible.get(key)];
      if (old !== undefined && now !== undefined) image[key] = old === now ? now : torn(old, now, dice);
      else if (dice(2) === 0) image[key] = (old ?? now) as Uint8Array;
    }
    return image;
  }

  async openLog(name: string): Promise<LogFile> {
    const { objects } = this;
    const key = keyIn("store", name);
    await objects.create(key, new Uint8Array());
    const resized = (size: number): Uint8Array => {
      const contents = new Uint8Array(size);
      contents.set(objects.visible.get(key)?.subarray(0, size) ?? []);
      return contents;
    };
    const put = (offset: number, bytes: Uint8Array): void => {
      const contents = resized(Math.max(objects.visible.get(key)?.length ?? 0, offset + bytes.length));
      contents.set(bytes, offset);
      objects.show(key, contents);
    };
    return {
      async write(offset, pieces) {
        const bytes = concatBytes(pieces);
        put(offset, bytes.subarray(0, bytes.length >> 1));
        objects.watch("write", key);
        put(offset, bytes);
      },
      async truncate(size) {
        objects.watch("truncate", key);
        objects.show(key, resized(size));
      },
      async flush() {
        await new Promise((resolve) => setImmediate(resolve));
        objects.watch("flush", key);
        objects.flushed.set(key, objects.visible.get(key) as Uint8Array);
      },
      async close() {},
    };
  }

  async lock(): Promise<void> {}

  async hasReaders(): Promise<boolean> {
    return this.isBeingRead;
  }
}
