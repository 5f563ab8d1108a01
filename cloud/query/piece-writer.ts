import type { SortColumn } from "../../engine/columnar/order.ts";
import { frameRows, frameValue } from "../../engine/columnar/qmcb/index.ts";
import type { ObjectStore } from "../../engine/storage/object-store.ts";
import { keyIn } from "../../engine/storage/places.ts";
import type { Value } from "../../engine/types/value.ts";
import type { Limits } from "../runtime/env.ts";
import type { Ticket } from "./allowance.ts";
import type { Piece } from "./job.ts";

export const LENGTH_BYTES = 4;

/** A run gets a fence no more often than this, so that its fences are small beside it even if its keys are long. */
const FENCED_ROWS_MIN = 512;

interface Section {
  readonly partition: number;
  readonly fence: Value | undefined;
  readonly frames: Uint8Array[];
  rows: number;
  bytes: number;
}

function pack(sections: readonly Section[]): Uint8Array {
  const packed = new Uint8Array(sections.reduce((sum, { bytes }) => sum + bytes, 0));
  const view = new DataView(packed.buffer);
  let offset = 0;
  for (const frame of sections.flatMap(({ frames }) => frames)) {
    view.setUint32(offset, frame.length, true);
    packed.set(frame, offset + LENGTH_BYTES);
    offset += LENGTH_BYTES + frame.length;
  }
  return packed;
}

/** Gathers a task's frames into spill files, in each of which a partition's frames are adjacent. */
export class PieceWriter {
  rows = 0;
  private readonly store: ObjectStore;
  private readonly limits: Limits;
  private readonly turn: Ticket;
  private readonly fenced: SortColumn | undefined;
  /** By partition. */
  private readonly sections = new Map<number, Section[]>();
  private bytes = 0;

  constructor(store: ObjectStore, limits: Limits, turn: Ticket, fenced?: SortColumn) {
    this.store = store;
    this.limits = limits;
    this.turn = turn;
    this.fenced = fenced;
  }

  /** Gives the pieces that have been written as a result, if any. */
  async add(frame: Uint8Array, partition = 0): Promise<Piece[]> {
    const section = this.sectionFor(frame, partition);
    const [rows, bytes] = [frameRows(frame), LENGTH_BYTES + frame.length];
    section.frames.push(frame);
    section.rows += rows;
    section.bytes += bytes;
    this.rows += rows;
    this.bytes += bytes;
    this.turn.count(bytes);
    return this.bytes >= this.limits.spillFileBytes ? this.flush() : [];
  }

  /** Gives the pieces that are left. They carry their own bytes, if those are no more than `inlineBytes`. */
  async flush(inlineBytes = 0): Promise<Piece[]> {
    const { bytes } = this;
    const sections = [...this.sections].sort(([a], [b]) => a - b).flatMap(([, some]) => some);
    this.sections.clear();
    this.bytes = 0;
    // A key is never used twice, so an attempt whose reply was lost cannot mix its rows with those of the next.
    const key = bytes > inlineBytes ? keyIn("spill", crypto.randomUUID()) : undefined;
    let offset = 0;
    const pieces = sections.map((section): Piece => {
      const source = key === undefined ? pack([section]) : { key, offset };
      offset += section.bytes;
      return { partition: section.partition, bytes: section.bytes, source, fence: section.fence };
    });
    this.turn.count(bytes);
    if (key !== undefined) await this.store.create(key, pack(sections.splice(0)));
    this.turn.count(-2 * bytes);
    return pieces;
  }

  private sectionFor(frame: Uint8Array, partition: number): Section {
    const { fenced } = this;
    const sections = this.sections.get(partition) ?? [];
    const last = sections.at(-1);
    if (last !== undefined && (fenced === undefined || last.rows < FENCED_ROWS_MIN)) return last;
    const fence = fenced && frameValue(frame, fenced.index, 0, fenced.type);
    const section = { partition, fence, frames: [], rows: 0, bytes: 0 };
    this.sections.set(partition, [...sections, section]);
    return section;
  }
}
