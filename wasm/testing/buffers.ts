// Moves plain arrays in and out of WASM memory, for comparing kernels with scalar loops.
import fc from "fast-check";
import { afterEach } from "vitest";
import { Arena, Lane, laneWidth, memory } from "../index.ts";

export const INTEGER_LANES = [Lane.i8, Lane.i16, Lane.i32, Lane.i64, Lane.i128];
export const ALL_LANES = Object.values(Lane);

/** Integers are bigints, and bytes are strings of one character a byte. */
export type Cell = boolean | bigint | number | string;

export function cellsOf(lane: Lane): fc.Arbitrary<Cell> {
  if (lane === Lane.bit) return fc.boolean();
  if (lane === Lane.bytes) return fc.string({ unit: fc.constantFrom("\0", "\x01", "a", "b", "\xff"), maxLength: 20 });
  const special = fc.constantFrom(0, -0, 1, NaN, Infinity, -Infinity);
  if (lane === Lane.f32) return fc.oneof(special, fc.float());
  if (lane === Lane.f64) return fc.oneof(special, fc.double());
  const limit = 2n ** BigInt(laneWidth(lane) * 8 - 1);
  return fc.oneof(fc.bigInt(-3n, 3n), fc.bigInt(-limit, limit - 1n));
}

/** Enough rows to cross two mask words, each with a Boolean for the test to use. */
export function columnsOf(lanes: readonly Lane[]): fc.Arbitrary<{ lane: Lane; cells: Cell[]; flags: boolean[] }> {
  return fc
    .constantFrom(...lanes)
    .chain((lane) =>
      fc
        .array(fc.tuple(cellsOf(lane), fc.boolean()), { minLength: 1, maxLength: 150, size: "max" })
        .map((rows) => ({ lane, cells: rows.map(([cell]) => cell), flags: rows.map(([, flag]) => flag) })),
    );
}

/** Postgres's order: NaN equals itself and ranks highest. */
export function compareCells(a: Cell, b: Cell): number {
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

function write(lane: Lane, at: number, cell: Cell, arena: Arena): void {
  if (typeof cell === "string") {
    memory.i32.set([arena.copyIn(Buffer.from(cell, "latin1")), cell.length], at / 4);
  } else if (lane === Lane.f32 || lane === Lane.f64) {
    (lane === Lane.f32 ? memory.f32 : memory.f64)[at / laneWidth(lane)] = Number(cell);
  } else {
    for (let byte = 0; byte < laneWidth(lane); byte++) {
      memory.u8[at + byte] = Number(BigInt.asUintN(8, BigInt(cell) >> BigInt(byte * 8)));
    }
  }
}

function readCell(lane: Lane, data: number, row: number): Cell {
  if (lane === Lane.bit) return ((memory.u8[data + (row >> 3)] >> (row & 7)) & 1) === 1;
  const at = data + row * laneWidth(lane);
  if (lane === Lane.f32) return memory.view.getFloat32(at, true);
  if (lane === Lane.f64) return memory.view.getFloat64(at, true);
  if (lane === Lane.bytes) {
    const [address, length] = memory.i32.subarray(at / 4);
    return Buffer.from(memory.u8.subarray(address, address + length)).toString("latin1");
  }
  const raw = memory.u8.subarray(at, at + laneWidth(lane)).reduceRight((sum, byte) => sum * 256n + BigInt(byte), 0n);
  return BigInt.asIntN(laneWidth(lane) * 8, raw);
}

export function read(lane: Lane, data: number, rows: number): Cell[] {
  return Array.from({ length: rows }, (_, row) => readCell(lane, data, row));
}

export function readIds(data: number, rows: number): number[] {
  return [...memory.i32.subarray(data / 4, data / 4 + rows)];
}

/** Buffers that are freed after each test. */
export function useBuffers() {
  const root = new Arena();
  let arena = root.child();
  afterEach(() => {
    arena.release();
    arena = root.child();
  });
  /** Full of set bits, so that a kernel which counts on zeros fails. */
  const room = (lane: Lane, rows: number): number => {
    const data = arena.lane(lane, rows + 64);
    memory.u8.fill(0xff, data, data + Math.ceil((rows + 64) * laneWidth(lane)));
    return data;
  };
  const put = (lane: Lane, cells: readonly Cell[]): number => {
    const data = room(lane, cells.length);
    cells.forEach((cell, row) => {
      if (lane !== Lane.bit) write(lane, data + row * laneWidth(lane), cell, arena);
      else if (!cell) memory.u8[data + (row >> 3)] &= ~(1 << (row & 7));
    });
    return data;
  };
  return { room, put, zeroed: (bytes: number): number => arena.zeroed(bytes) };
}
