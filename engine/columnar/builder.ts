import {
  type Arena,
  isIntegerLane,
  kernels,
  Lane,
  laneBytes,
  laneWidth,
  memory,
  type Pointer,
} from "../../wasm/index.ts";
import { Batch } from "./batch.ts";
import { copyBytes, copyPlain, flatten, spellScaled } from "./reshape.ts";
import {
  type Dictionary,
  type DictionaryVector,
  flatVector,
  isAllNull,
  laneOf,
  type PlainVector,
  type Vector,
} from "./vector.ts";

/** Copies vectors, end to end, into one that lives as long as `arena`. It widens its lane as they need. */
export class ColumnBuilder {
  private readonly arena: Arena;
  private capacity = 0;
  private lane: Lane;
  private data: Pointer = 0;
  private validity: Pointer = 0;
  private scale = 0;
  private min = 0;
  private max = 0;
  /** Whether a value has fixed the lane and scale; NULLs do not. */
  private settled = false;
  private copied: { readonly original: Dictionary; readonly values: PlainVector } | undefined;
  rows = 0;

  /** `lane` is that of the result if nothing is appended. */
  constructor(lane: Lane, arena: Arena) {
    this.lane = lane;
    this.arena = arena;
  }

  /** Valid until the next `append`. It always has a readable row 0, which outer joins point NULL rows at. */
  get vector(): PlainVector {
    if (this.capacity === 0) this.reserve(1);
    return flatVector(this.lane, this.data, this.validity, this.min, this.max, this.scale);
  }

  append(vector: Vector, rows: number, scratch: Arena): void {
    if (rows === 0) return;
    const allNull = isAllNull(vector, rows);
    if (!this.settled) this.adopt(vector);
    this.settled ||= !allNull;
    this.reserve(this.rows + rows);
    if (allNull) {
      this.appendNulls(rows);
    } else if (
      vector.form === "dictionary" &&
      (this.copied?.original === vector.dictionary || vector.dictionary.size <= rows)
    ) {
      this.appendCodes(vector, rows);
    } else {
      this.appendFlat(flatten(vector, rows, scratch), rows, scratch);
    }
    this.rows += rows;
  }

  private get end(): Pointer {
    return this.data + this.rows * laneWidth(this.lane);
  }

  private adopt(vector: Vector): void {
    if (vector.form !== "dictionary") ({ scale: this.scale, min: this.min, max: this.max } = vector);
    if (laneOf(vector) === this.lane) return;
    this.lane = laneOf(vector);
    const bytes = laneBytes(this.lane, this.capacity + 64);
    this.replaceData(bytes, (data) => memory.u8.fill(0, data, data + bytes));
  }

  private reserve(rows: number): void {
    if (rows <= this.capacity) return;
    const capacity = Math.max(rows, this.capacity * 2);
    const regrow = (lane: Lane, address: Pointer): Pointer =>
      this.arena.regrow(address, Math.ceil(this.rows * laneWidth(lane)), laneBytes(lane, capacity + 64));
    this.data = regrow(this.lane, this.data);
    if (this.rows === 0) memory.u8.fill(0, this.data, this.data + 16);
    if (this.validity !== 0) this.validity = regrow(Lane.bit, this.validity);
    this.capacity = capacity;
  }

  private replaceData(bytes: number, write: (data: Pointer) => void): void {
    const data = this.arena.growable(bytes);
    write(data);
    this.arena.free(this.data);
    this.data = data;
  }

  private startValidity(): void {
    if (this.validity !== 0) return;
    this.validity = this.arena.growable(laneBytes(Lane.bit, this.capacity + 64));
    kernels.maskCopy(0, 0, this.rows, this.validity, 0);
  }

  private appendValidity(validity: Pointer, rows: number): void {
    if (validity !== 0) this.startValidity();
    if (this.validity !== 0) kernels.maskCopy(validity, 0, rows, this.validity, this.rows);
  }

  private appendNulls(rows: number): void {
    this.startValidity();
    const partial = this.validity + (this.rows >> 3);
    memory.u8[partial] &= (1 << (this.rows & 7)) - 1;
    memory.u8.fill(0, partial + 1, partial + 2 + (rows >> 3));
    if (this.lane !== Lane.bit) memory.u8.fill(0, this.end, this.end + rows * laneWidth(this.lane));
  }

  /** Copies each string once, however many rows hold it. */
  private appendCodes({ codes, dictionary }: DictionaryVector, rows: number): void {
    if (this.lane !== Lane.bytes) this.spell();
    if (this.copied?.original !== dictionary) {
      this.copied = { original: dictionary, values: copyPlain(dictionary.values, dictionary.size, this.arena) };
    }
    kernels.gather(Lane.bytes, this.copied.values.data, codes.lane, codes.data, rows, this.end);
    this.appendValidity(codes.validity, rows);
  }

  private appendFlat(vector: PlainVector, rows: number, scratch: Arena): void {
    if (isIntegerLane(this.lane) && (vector.lane === Lane.bytes || vector.scale !== this.scale)) this.spell();
    if (this.lane === Lane.bytes) copyBytes(spellScaled(vector, rows, scratch), rows, this.end, this.arena);
    else if (this.lane === Lane.bit) kernels.maskCopy(vector.data, 0, rows, this.data, this.rows);
    else if (isIntegerLane(this.lane)) this.appendIntegers(vector, rows);
    else memory.u8.copyWithin(this.end, vector.data, vector.data + rows * laneWidth(this.lane));
    this.appendValidity(vector.validity, rows);
  }

  private appendIntegers(vector: PlainVector, rows: number): void {
    if (vector.lane > this.lane) {
      const widen = (data: Pointer): void => kernels.resize(this.lane, this.data, this.rows, vector.lane, data);
      this.replaceData(laneBytes(vector.lane, this.capacity + 64), widen);
      this.lane = vector.lane;
    }
    kernels.resize(vector.lane, vector.data, rows, this.lane, this.end);
    this.min = Math.min(this.min, vector.min);
    this.max = Math.max(this.max, vector.max);
  }

  /** Numerics of different scales can only share the general form. */
  private spell(): void {
    const { data: views } = spellScaled(this.vector, this.rows, this.arena);
    const copy = (data: Pointer): unknown => memory.u8.copyWithin(data, views, views + this.rows * 8);
    this.replaceData(laneBytes(Lane.bytes, this.capacity + 64), copy);
    this.lane = Lane.bytes;
    this.scale = 0;
  }
}

/** A ColumnBuilder for each column. */
export class BatchBuilder {
  private readonly columns: readonly ColumnBuilder[];
  rows = 0;

  constructor(lanes: readonly Lane[], arena: Arena) {
    this.columns = lanes.map((lane) => new ColumnBuilder(lane, arena));
  }

  append(batch: Batch, scratch: Arena): void {
    for (const [index, column] of this.columns.entries()) column.append(batch.column(index), batch.rows, scratch);
    this.rows += batch.rows;
  }

  /** Valid until the next `append`. */
  get vectors(): PlainVector[] {
    return this.columns.map((column) => column.vector);
  }

  get batch(): Batch {
    return Batch.of(this.rows, this.vectors);
  }
}
