// Reads an input a memoryful at a time.
import type { Arena, Lane } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { SPILL_RELOAD_BYTES_MIN } from "../../limits.ts";
import type { Claim } from "./space.ts";
import type { Spiller } from "./spiller.ts";

export interface Load {
  readonly all: Batch;
  /** Holds the rows, and is for what is made of them too. */
  readonly arena: Arena;
  readonly claim: Claim;
  /** It is the only one. */
  readonly isWhole: boolean;
}

export interface Loading {
  readonly lanes: readonly Lane[];
  /** What the work on a load will take for these rows, besides the rows themselves. */
  workBytes?(batch: Batch, scratch: Arena): number;
  /** The rows have been spilled before. A few are then kept however short memory is, so that the work ends. */
  readonly again?: boolean;
}

/** There is always a last load, which may be empty. It lasts as long as `parent`, and each other until the next. */
export async function* loads(
  batches: AsyncIterable<Batch>,
  { lanes, workBytes, again = false }: Loading,
  spiller: Spiller,
  parent: Arena,
): AsyncGenerator<Load, void> {
  const start = (): { arena: Arena; claim: Claim; builder: BatchBuilder; work: number } => {
    const arena = parent.child();
    return { arena, claim: spiller.claim(arena), builder: new BatchBuilder(lanes, arena), work: 0 };
  };
  const scratch = parent.child();
  let load = start();
  let isWhole = true;
  for await (const batch of batches) {
    const { arena, claim, builder } = load;
    scratch.reset();
    builder.append(batch, scratch);
    load.work += workBytes?.(batch, scratch) ?? 0;
    // The next batch may make every column double.
    const needed = 2 * arena.bytes + load.work;
    if (claim.resize(needed) || (again && needed < SPILL_RELOAD_BYTES_MIN)) continue;
    isWhole = false;
    yield { all: builder.batch, arena, claim, isWhole };
    arena.release();
    load = start();
  }
  scratch.release();
  yield { all: load.builder.batch, arena: load.arena, claim: load.claim, isWhole };
}

/** Takes the first load, to choose what to do by it. `every` gives it again, and then the others. */
export async function peek(all: AsyncGenerator<Load, void>): Promise<{ first: Load; every: AsyncIterable<Load> }> {
  const first = (await all.next()).value as Load;
  async function* every(): AsyncGenerator<Load> {
    try {
      yield first;
      yield* all;
    } finally {
      await all.return();
    }
  }
  return { first, every: every() };
}
