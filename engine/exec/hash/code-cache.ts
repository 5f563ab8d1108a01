import { type Arena, isIntegerLane, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import type { Selection } from "../../columnar/mask.ts";
import { flatten } from "../../columnar/reshape.ts";
import type { Dictionary, PlainVector, Vector } from "../../columnar/vector.ts";

/** Entries in the cache: 4 MB at most. */
const CODES_MAX = 2 ** 20;
/** Clearing the cache must cost less than hashing the batch that asks for it would. */
const CODES_PER_ROW_MAX = 64;
const ROWS_MIN = 16;

/** The values of one key column that codes can stand for. */
interface Domain {
  readonly dictionary: Dictionary | undefined;
  readonly scale: number;
  readonly min: number;
  readonly max: number;
}

function domainOf(vector: Vector): Domain | undefined {
  if (vector.form === "dictionary")
    return { dictionary: vector.dictionary, scale: 0, min: 0, max: vector.dictionary.size - 1 };
  if (vector.lane === Lane.bit) return { dictionary: undefined, scale: 0, min: 0, max: 1 };
  const { lane, scale, min, max } = vector;
  const exact = Number.isSafeInteger(min) && Number.isSafeInteger(max);
  return isIntegerLane(lane) && lane !== Lane.i128 && exact ? { dictionary: undefined, scale, min, max } : undefined;
}

function alike(a: Domain, b: Domain): boolean {
  return a.dictionary === b.dictionary && a.scale === b.scale;
}

/** One more than the values, for NULL. */
function radixOf({ min, max }: Domain): number {
  return max - min + 2;
}

function sizeOf(domains: readonly Domain[]): number {
  return domains.reduce((size, domain) => size * radixOf(domain), 1);
}

/**
 * Spares the hash table for keys of few possible values: dictionary codes, Booleans and integers of small range.
 * Such keys combine into one code, which indexes an array of group numbers. Only a code's first row is hashed.
 */
export class CodeCache {
  private readonly arena: Arena;
  private domains: readonly Domain[] | undefined;
  private known: Pointer = 0;

  constructor(arena: Arena) {
    this.arena = arena;
  }

  /** The rows' group numbers, with `resolve` giving those of some rows; undefined if the keys have no codes. */
  lookUp(
    keys: readonly Vector[],
    rows: number,
    scratch: Arena,
    resolve: (rows: Selection) => Pointer,
  ): Pointer | undefined {
    const domains = rows < ROWS_MIN ? undefined : this.cover(keys, rows);
    if (domains === undefined) return undefined;
    const codes = scratch.lane(Lane.i32, rows);
    keys.forEach((key, index) => {
      const { lane, data, validity }: PlainVector = key.form === "dictionary" ? key.codes : flatten(key, rows, scratch);
      kernels.codesAppend(lane, data, validity, domains[index].min, radixOf(domains[index]), index === 0, rows, codes);
    });
    const ids = scratch.lane(Lane.i32, rows);
    const indices = scratch.lane(Lane.i32, rows);
    const missing = kernels.codesLookUp(codes, rows, this.known, ids, indices);
    if (missing === 0) return ids;
    const missingCodes = scratch.lane(Lane.i32, missing);
    kernels.gather(Lane.i32, codes, Lane.i32, indices, missing, missingCodes);
    kernels.scatter(Lane.i32, resolve({ rows: missing, indices }), missingCodes, missing, this.known);
    kernels.gather(Lane.i32, this.known, Lane.i32, codes, rows, ids);
    return ids;
  }

  /** Domains that hold these keys, starting the cache anew if its own do not. */
  private cover(keys: readonly Vector[], rows: number): readonly Domain[] | undefined {
    const needed = keys.map(domainOf);
    if (!needed.every((domain) => domain !== undefined)) return undefined;
    const old = this.domains;
    const holds = (domain: Domain, index: number): boolean =>
      alike(domain, needed[index]) && domain.min <= needed[index].min && domain.max >= needed[index].max;
    if (old?.every(holds)) return old;

    // Bounds drift from batch to batch, so keeping the old ones too saves starting again and again.
    const widened = needed.map((domain, index) =>
      old !== undefined && alike(domain, old[index])
        ? { ...domain, min: Math.min(domain.min, old[index].min), max: Math.max(domain.max, old[index].max) }
        : domain,
    );
    const domains = [widened, needed].find((each) => sizeOf(each) <= Math.min(CODES_MAX, rows * CODES_PER_ROW_MAX));
    if (domains === undefined) return undefined;
    const bytes = sizeOf(domains) * 4;
    this.known = this.arena.regrow(this.known, 0, bytes);
    memory.u8.fill(0xff, this.known, this.known + bytes);
    this.domains = domains;
    return domains;
  }
}
