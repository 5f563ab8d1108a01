import { type ObjectInfo, WRITTEN_ONCE } from "../../storage/object-store.ts";
import { keyIn } from "../../storage/places.ts";
import { concatBytes } from "../../types/bytes.ts";
import type { SpillCounters, SpillSpace } from "./space.ts";

/** A frame, or where it lies once it has been written. */
export interface StoredFrame {
  readonly length: number;
  place: Uint8Array | ObjectInfo;
  offset: number;
}

export function inMemory(frame: Uint8Array): StoredFrame {
  return { length: frame.length, place: frame, offset: 0 };
}

/** How many frames from `first` on lie end to end in one object, within `bytesMax`. At least one. */
function adjoining(frames: readonly StoredFrame[], first: number, bytesMax: number): number {
  const { place, offset, length } = frames[first];
  let end = offset + length;
  let count = 1;
  for (; first + count < frames.length; count++) {
    const next = frames[first + count];
    if (next.place !== place || next.offset !== end || end + next.length - offset > bytesMax) break;
    end += next.length;
  }
  return count;
}

/**
 * Frames in the spill place. Those of any number of partitions share objects, which are therefore few and large.
 * Where each frame lies is known only here, in memory: the objects mean nothing without it.
 */
export class SpillFile {
  private readonly space: SpillSpace;
  private readonly counters: SpillCounters;
  private buffered: { readonly frame: StoredFrame; readonly partition: number }[] = [];
  private bufferedBytes = 0;
  private readonly keys: string[] = [];
  private writing: Promise<unknown> = Promise.resolve();

  constructor(space: SpillSpace, counters: SpillCounters) {
    this.space = space;
    this.counters = counters;
  }

  /** The result can be read at once, whether or not it has been written yet. */
  async add(bytes: Uint8Array, partition = 0): Promise<StoredFrame> {
    const frame = inMemory(bytes);
    this.buffered.push({ frame, partition });
    this.bufferedBytes += bytes.length;
    if (this.bufferedBytes >= this.space.objectBytes) await this.flush();
    return frame;
  }

  /** Writes what is buffered, with each partition's frames together so that one read gets them. */
  async flush(): Promise<void> {
    if (this.buffered.length === 0) return;
    const frames = this.buffered.sort((a, b) => a.partition - b.partition).map(({ frame }) => frame);
    this.buffered = [];
    this.bufferedBytes = 0;
    const written = this.write(frames);
    this.writing = Promise.allSettled([this.writing, written]).then(() => {});
    await written;
  }

  /** Each frame is valid until the next is asked for. `readers` is how many such reads go on side by side. */
  async *read(frames: readonly StoredFrame[], readers = 1): AsyncGenerator<Uint8Array> {
    let buffer = new Uint8Array(0);
    for (let at = 0; at < frames.length; ) {
      const { place, offset: start } = frames[at];
      if (place instanceof Uint8Array) {
        at++;
        yield place;
        continue;
      }
      const some = frames.slice(at, at + adjoining(frames, at, this.space.objectBytes / readers));
      const bytes = some.reduce((sum, { length }) => sum + length, 0);
      if (buffer.length < bytes) buffer = new Uint8Array(bytes);
      await this.space.store.read(place, start, buffer.subarray(0, bytes));
      for (const { offset, length } of some) yield buffer.subarray(offset - start, offset - start + length);
      at += some.length;
    }
  }

  /** Never fails: an object that will not go is left to the host's sweep, and is no reason to fail a query. */
  async remove(): Promise<void> {
    this.buffered = [];
    await this.writing;
    for (const key of this.keys.splice(0)) await this.space.store.delete(key).catch(() => {});
  }

  private async write(frames: readonly StoredFrame[]): Promise<void> {
    const contents = concatBytes(frames.map(({ place }) => place as Uint8Array));
    const object = { key: keyIn("spill", crypto.randomUUID()), size: contents.length, version: WRITTEN_ONCE };
    this.keys.push(object.key);
    await this.space.store.create(object.key, contents);
    this.counters.bytes += contents.length;
    this.counters.objects++;
    let offset = 0;
    for (const frame of frames) {
      frame.place = object;
      frame.offset = offset;
      offset += frame.length;
    }
  }
}
