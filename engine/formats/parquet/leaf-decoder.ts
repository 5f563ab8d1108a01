// Decodes the pages of one leaf into a vector of the values that are not NULL.
import { type Arena, isIntegerLane, kernels, Lane, laneWidth, memory, type Pointer } from "../../../wasm/index.ts";
import { flatVector, laneFor, type PlainVector, type Vector, withStorage } from "../../columnar/vector.ts";
import { convert, keepsBytes } from "./convert.ts";
import { decoded, decodeValues, pointsIntoPage } from "./encodings.ts";
import { check } from "./faults.ts";
import type { Chunk } from "./footer.ts";
import { type DataPage, isData, PAGE_TOO_SHORT, type Page, PageOpener, type Span, split } from "./page.ts";
import type { Leaf } from "./schema.ts";

/** Takes the levels of a page whose `entries` start at `firstEntry`, and returns how many values they call for. */
export type LevelReader = (page: DataPage, firstEntry: number, entries: number) => number;

interface PhysicalDictionary {
  readonly values: PlainVector;
  readonly size: number;
  /** Has room for every value, and is filled where `codedRuns` say. */
  readonly codes: PlainVector;
}

function narrowestLane({ lane, min, max }: PlainVector): Lane {
  return isIntegerLane(lane) ? (Math.min(laneFor(min, max) ?? lane, lane) as Lane) : lane;
}

/** A copy in the narrowest lane, with room for `capacity` values. Byte values still point where they did. */
function compacted(values: PlainVector, count: number, capacity: number, arena: Arena): PlainVector {
  const lane = narrowestLane(values);
  const data = arena.lane(lane, capacity);
  if (lane === values.lane) memory.u8.copyWithin(data, values.data, values.data + Math.ceil(count * laneWidth(lane)));
  else kernels.resize(values.lane, values.data, count, lane, data);
  return withStorage(values, data, 0, lane);
}

export class LeafDecoder {
  private readonly leaf: Leaf;
  private readonly capacity: number;
  private readonly arena: Arena;
  private readonly scratch: Arena;
  /** For the bytes that physical values point at. */
  private readonly contents: Arena;
  private readonly pageScratch: Arena;
  private readonly opener: PageOpener;
  private dictionary: PhysicalDictionary | undefined;
  private readonly codedRuns: { readonly index: number; readonly count: number }[] = [];
  /** Physical values; 0 while every page has used the dictionary. */
  private values: Pointer = 0;
  /** Values so far. */
  count = 0;

  /** The result will be in `arena`, with room for `capacity` values, which is at least the pages' entries. */
  constructor(chunk: Chunk, capacity: number, arena: Arena, scratch: Arena) {
    this.leaf = chunk.leaf;
    this.capacity = capacity;
    this.arena = arena;
    this.scratch = scratch;
    this.contents = keepsBytes(chunk.leaf) ? arena : scratch;
    this.pageScratch = scratch.child();
    this.opener = new PageOpener(chunk, this.pageScratch);
  }

  /** Undefined if there is no value. Strings stay coded if all their pages are. */
  decode(pages: readonly Page[], readLevels: LevelReader): Vector | undefined {
    let entries = 0;
    for (const page of pages) {
      const { header } = page;
      if (header.kind === "dictionary") this.addDictionary(page);
      if (!isData(header) || header.count === 0) continue;
      this.pageScratch.reset();
      const data = this.opener.data(page, this.homeFor(header.encoding));
      this.addValues(header.encoding, data.values, readLevels(data, entries, header.count));
      entries += header.count;
    }
    if (this.count === 0) return undefined;
    return this.values === 0 && this.dictionary ? this.finishCoded(this.dictionary) : this.finishPlain();
  }

  private homeFor(encoding: string): Arena | undefined {
    return pointsIntoPage(encoding, this.leaf) ? this.contents : undefined;
  }

  private decodeInto(data: Pointer, index: number, encoding: string, input: Span, count: number): void {
    const { leaf, contents, pageScratch } = this;
    decodeValues(encoding, input, count, { leaf, data, index, contents, scratch: pageScratch });
  }

  private addDictionary(page: Page): void {
    const { lane } = this.leaf;
    check(this.dictionary === undefined && lane !== Lane.bit, "a dictionary page is out of place");
    const size = page.header.count;
    const body = this.opener.body(page, this.homeFor("PLAIN"));
    check(size <= body.length, PAGE_TOO_SHORT);
    const values = flatVector(lane, this.scratch.lane(lane, size));
    this.decodeInto(values.data, 0, "PLAIN", body, size);
    const codeLane = laneFor(0, size - 1) ?? Lane.i32;
    const codes = flatVector(codeLane, this.scratch.lane(codeLane, this.capacity), 0, 0, size - 1);
    this.dictionary = { values, size, codes };
  }

  private addValues(encoding: string, input: Span, count: number): void {
    if (count === 0) return;
    if (encoding === "RLE_DICTIONARY" || encoding === "PLAIN_DICTIONARY") {
      this.addCodes(input, count);
    } else {
      this.values ||= this.scratch.lane(this.leaf.lane, this.capacity);
      this.decodeInto(this.values, this.count, encoding, input, count);
    }
    this.count += count;
  }

  private addCodes(input: Span, count: number): void {
    check(this.dictionary !== undefined, "a dictionary page is missing");
    const { size, codes } = this.dictionary;
    const [width, { address, length }] = split(input, 1);
    const to = codes.data + this.count * laneWidth(codes.lane);
    decoded(kernels.parquetHybrid(address, length, memory.u8[width.address], size, count, codes.lane, to));
    this.codedRuns.push({ index: this.count, count });
  }

  /** Only the dictionary is converted and measured, not each row. */
  private finishCoded({ values, size, codes }: PhysicalDictionary): Vector {
    const { arena, scratch, count, capacity } = this;
    const converted = convert(values, size, this.leaf, arena, scratch);
    if (converted.lane === Lane.bytes) {
      const dictionary = { values: compacted(converted, size, size, arena), size };
      return { form: "dictionary", codes: compacted(codes, count, capacity, arena), dictionary };
    }
    const entries = compacted(converted, size, size, scratch);
    const data = arena.lane(entries.lane, capacity);
    kernels.gather(entries.lane, entries.data, codes.lane, codes.data, count, data);
    return withStorage(entries, data, 0);
  }

  private finishPlain(): Vector {
    const { leaf, arena, scratch } = this;
    if (this.dictionary !== undefined) {
      const { values, codes } = this.dictionary;
      for (const { index, count } of this.codedRuns) {
        const from = codes.data + index * laneWidth(codes.lane);
        kernels.gather(leaf.lane, values.data, codes.lane, from, count, this.values + index * laneWidth(leaf.lane));
      }
    }
    const converted = convert(flatVector(leaf.lane, this.values), this.count, leaf, arena, scratch);
    return compacted(converted, this.count, this.capacity, arena);
  }
}
