// Tables that live in memory: each fragment carries its rows, as a QMCB frame of all the table's columns.

import type { Table } from "../catalog/relation.ts";
import { decodeFrame, frameRows } from "../columnar/qmcb/index.ts";
import { TEMP_FRAGMENT_BYTES_MIN } from "../limits.ts";
import type { Fragment, FragmentReader } from "./format.ts";

export const MEMORY = "memory";

export interface MemoryFragment extends Fragment {
  readonly format: typeof MEMORY;
  readonly frame: Uint8Array;
}

export const readMemory: FragmentReader = async function* (fragments, _request, { arena }) {
  const scratch = arena.child();
  for (const fragment of fragments as readonly MemoryFragment[]) {
    scratch.reset();
    yield { fragment, batch: decodeFrame(fragment.frame, scratch).batch, allMatch: false };
  }
  scratch.release();
};

/** A table like `empty`, with these rows. */
export function holding(empty: Table, frames: readonly Uint8Array[]): Table {
  const fragments = frames.map(
    (frame, ordinal): MemoryFragment => ({ format: MEMORY, frame, rows: frameRows(frame), ordinal }),
  );
  return {
    ...empty,
    estimatedRows: fragments.reduce((sum, { rows }) => sum + rows, 0),
    fragments: async () => fragments,
  };
}

/** A frame in shared memory reaches a worker thread without being copied for each query. */
export function shareable(frame: Uint8Array): Uint8Array {
  if (frame.length <= TEMP_FRAGMENT_BYTES_MIN) return frame;
  const shared = new Uint8Array(new SharedArrayBuffer(frame.length));
  shared.set(frame);
  return shared;
}
