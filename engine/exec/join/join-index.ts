import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { flatten, flatValidity, slice } from "../../columnar/reshape.ts";
import { flatVector, type PlainVector, type Vector } from "../../columnar/vector.ts";
import { BATCH_ROWS } from "../../limits.ts";
import type { JoinKey } from "../../plan/physical.ts";
import { overDictionary } from "../expr/dictionary.ts";
import type { Operation } from "../expr/evaluator.ts";
import { KeyTable } from "../hash/key-table.ts";
import { boundedIntegers } from "./key-filter.ts";

/** An array over the keys' range beats hashing while it has no more than this many entries for each row. */
const DENSE_ENTRIES_PER_ROW_MAX = 48;
/** With up to this many it takes no more room than a hash table. */
const DENSE_ENTRIES_PER_ROW_CLAIMED = 12;
const DENSE_ENTRIES_FREE = 2 ** 16;
const DENSE_ENTRIES_MAX = 2 ** 25;

/** Gives equal keys the same number, below `count`. */
interface Numbering {
  readonly count: number;
  /** Of the build side's rows. */
  readonly ids: Pointer;
  /** An i32 for each row, in a buffer of its own: its number, or -1. */
  find(keys: readonly Vector[], rows: number, scratch: Arena): Pointer;
}

function noKeys(rows: number, arena: Arena): Numbering {
  const zeros = (count: number, from: Arena): Pointer => from.zeroed(count * 4 + 256);
  return { count: 1, ids: zeros(rows, arena), find: (_, count, scratch) => zeros(count, scratch) };
}

function byDistance(keys: PlainVector, rows: number, spareBytes: number, arena: Arena): Numbering | undefined {
  const count = keys.max - keys.min + 1;
  if (count > DENSE_ENTRIES_FREE + rows * DENSE_ENTRIES_PER_ROW_CLAIMED + spareBytes / 4) return undefined;
  if (count > Math.min(DENSE_ENTRIES_MAX, DENSE_ENTRIES_FREE + rows * DENSE_ENTRIES_PER_ROW_MAX)) return undefined;
  const least = BigInt(keys.min);
  const find: Numbering["find"] = ([vector], length, scratch) => {
    const { lane, data } = flatten(vector, length, scratch);
    const ids = scratch.lane(Lane.i32, length);
    kernels.joinDenseIds(lane, data, least, count, length, ids);
    return ids;
  };
  return { count, ids: find([keys], rows, arena), find };
}

function byHash(keys: readonly JoinKey[], vectors: readonly Vector[], rows: number, arena: Arena): Numbering {
  const types = keys.map((key) => key.right.type);
  const table = new KeyTable(types, arena);
  table.reserve(Math.min(rows, 2 ** 20));
  const ids = arena.lane(Lane.i32, rows);
  const scratch = arena.child();
  for (let start = 0; start < rows; start += BATCH_ROWS) {
    scratch.reset();
    const length = Math.min(BATCH_ROWS, rows - start);
    const part = vectors.map((vector) => slice(vector, start, length, scratch));
    const found = table.insert(part, length, scratch).ids;
    memory.u8.copyWithin(ids + start * 4, found, found + length * 4);
  }
  scratch.release();
  if (keys.length > 1 || keys[0].nullsEqual) return { count: table.count, ids, find: table.find.bind(table) };
  const hash: Operation = (args, length, from) => flatVector(Lane.i32, table.find(args, length, from));
  const lookUp = overDictionary(hash, 0, arena);
  return { count: table.count, ids, find: (args, length, from) => (lookUp(args, length, from) as PlainVector).data };
}

function numbering(
  keys: readonly JoinKey[],
  vectors: readonly Vector[],
  rows: number,
  spareBytes: number,
  arena: Arena,
): Numbering {
  if (keys.length === 0 || rows === 0) return noKeys(rows, arena);
  const single = keys.length === 1 && !keys[0].nullsEqual && keys[0].right.type.name !== "numeric";
  const integers = single ? boundedIntegers(vectors[0], rows, arena) : undefined;
  return (integers && byDistance(integers, rows, spareBytes, arena)) ?? byHash(keys, vectors, rows, arena);
}

/** Finds the rows of a join's build side by key. Rows of one key form a chain, in their order. */
export class JoinIndex {
  private readonly keys: readonly JoinKey[];
  private readonly numbering: Numbering;
  private readonly heads: Pointer;
  /** For each row, the next of its chain or -1; 0 if no chain has a second row. */
  readonly next: Pointer;

  /** Only the rows set in `included` can be found; 0 stands for all. `spareBytes` more may be spent on speed. */
  constructor(
    keys: readonly JoinKey[],
    vectors: readonly Vector[],
    rows: number,
    included: Pointer,
    spareBytes: number,
    arena: Arena,
  ) {
    this.keys = keys;
    this.numbering = numbering(keys, vectors, rows, spareBytes, arena);
    const { count, ids } = this.numbering;
    this.heads = arena.allocate(count * 4);
    memory.u8.fill(0xff, this.heads, this.heads + count * 4);
    const next = arena.lane(Lane.i32, rows);
    const repeats = kernels.joinChain(ids, this.usable(vectors, rows, included, arena), rows, this.heads, next);
    this.next = repeats ? next : 0;
  }

  /** An i32 for each row: the first build row with its key, or -1, which the rows outside `wanted` get too. */
  firstMatches(vectors: readonly Vector[], rows: number, wanted: Pointer, scratch: Arena): Pointer {
    const ids = this.numbering.find(vectors, rows, scratch);
    kernels.joinHeads(ids, this.usable(vectors, rows, wanted, scratch), rows, this.heads);
    return ids;
  }

  /** Leaves out the rows whose NULLs match nothing. */
  private usable(vectors: readonly Vector[], rows: number, among: Pointer, arena: Arena): Pointer {
    return vectors.reduce(
      (mask, vector, index) =>
        this.keys[index].nullsEqual ? mask : intersectMasks(mask, flatValidity(vector, rows, arena), rows, arena),
      among,
    );
  }
}
