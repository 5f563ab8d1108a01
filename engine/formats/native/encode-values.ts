// Picks the smallest encoding of a segment's values. Encodings nest: the steps of a delta may be runs, and so on.
import { type Arena, isIntegerLane, kernels, Lane, laneWidth, memory, type Pointer } from "../../../wasm/index.ts";
import { flatVector } from "../../columnar/vector.ts";
import { asBits, type Coded, codeValues, type Values, valuesAt } from "../column-survey.ts";
import { compress, type Span } from "../compress.ts";
import { BLOB_CODECS, Encoding } from "./layout.ts";

/** Bytes whose number is known before they are written, so that only the encoding that wins is carried out. */
export interface Encoded {
  readonly bytes: number;
  /** May write a few bytes too many, which the next part or the buffer's slack takes. */
  write(to: Pointer): void;
}

/** An encoding that takes a further pass to decode has to be this much smaller. */
const WORTHWHILE_SHARE = 0.85;
/** Runs and dictionaries are not tried with fewer rows than this for each run or entry. */
const REPEATS_MIN = 3;
/** Values that pack into no more bits than this are left alone. */
const NEGLIGIBLE_BITS = 1;
/** LZ4 decodes several times as fast as zstd, which is tried only on what LZ4 leaves larger than this. */
const QUICK_SHARE_MAX = 0.6;
const ZSTD_BYTES_MIN = 1024;

export function joined(...parts: readonly Encoded[]): Encoded {
  return {
    bytes: parts.reduce((sum, part) => sum + part.bytes, 0),
    write(to) {
      let at = to;
      for (const part of parts) {
        part.write(at);
        at += part.bytes;
      }
    },
  };
}

function u8(value: number): Encoded {
  return { bytes: 1, write: (to) => memory.view.setUint8(to, value) };
}

function u32(value: number): Encoded {
  return { bytes: 4, write: (to) => memory.view.setUint32(to, value, true) };
}

function raw(address: Pointer, bytes: number): Encoded {
  return { bytes, write: (to) => memory.u8.copyWithin(to, address, address + bytes) };
}

function better(simple: Encoded, other: Encoded | undefined): Encoded {
  return other !== undefined && other.bytes < simple.bytes * WORTHWHILE_SHARE ? other : simple;
}

function flat(lane: Lane, data: Pointer, count: number): Values {
  return { vector: flatVector(lane, data), count };
}

/** Bytes whose length the reader knows, under a general codec if that makes them smaller. */
export function blob(input: Span, arena: Arena): Encoded {
  const under = (codec: (typeof BLOB_CODECS)[number]): Encoded => {
    const { address, length } = compress(codec, input, arena);
    return joined(u8(BLOB_CODECS.indexOf(codec)), u32(length), raw(address, length));
  };
  const quick = better(under("none"), under("lz4_raw"));
  return quick.bytes > Math.max(input.length * QUICK_SHARE_MAX, ZSTD_BYTES_MIN) ? better(quick, under("zstd")) : quick;
}

function packed({ vector: { lane, data }, count }: Values): Encoded {
  const write = (to: Pointer): number => kernels.nativePack(lane, data, count, to);
  return joined(u8(Encoding.packed), { bytes: write(0), write });
}

function general({ vector, count }: Values, arena: Arena): Encoded {
  const length = Math.ceil(count * laneWidth(vector.lane));
  return joined(u8(Encoding.general), blob({ address: vector.data, length }, arena));
}

/** Which of the nesting encodings may still be tried. */
interface Choices {
  readonly runs?: boolean;
  readonly delta?: boolean;
  readonly dictionary?: boolean;
}

function findRuns(values: Values, runsMax: number, arena: Arena): { starts: Pointer; lengths: Values } {
  const { vector, count } = values;
  const starts = arena.lane(Lane.i32, runsMax + 1);
  const lengths = arena.lane(Lane.i32, runsMax + 1);
  const runs = kernels.surveyRuns(vector.lane, vector.data, count, runsMax, starts, lengths);
  return { starts, lengths: flat(Lane.i32, lengths, runs) };
}

function runs(values: Values, { delta }: Choices, arena: Arena): Encoded | undefined {
  const { starts, lengths } = findRuns(values, Math.ceil(values.count / REPEATS_MIN), arena);
  if (lengths.count === 0) return undefined;
  const firsts = integers(valuesAt(values, starts, lengths.count, arena), { delta }, arena);
  return joined(u8(Encoding.runs), u32(lengths.count), firsts, integers(lengths, {}, arena));
}

function delta({ vector: { lane, data }, count }: Values, { runs }: Choices, arena: Arena): Encoded {
  const steps = arena.lane(lane, count);
  kernels.nativeDifferences(lane, data, count, steps);
  return joined(
    u8(Encoding.delta),
    raw(data, laneWidth(lane)),
    integers(flat(lane, steps, count - 1), { runs }, arena),
  );
}

function dictionary({ codes, entries }: Coded, encodedEntries: Encoded, arena: Arena): Encoded {
  return joined(u8(Encoding.dictionary), u32(entries.count), encodedEntries, integers(codes, { runs: true }, arena));
}

/** Gives up once the codes would be nearly as wide as the `bits` that a value takes without them. */
function integerDictionary(values: Values, bits: number, arena: Arena): Encoded | undefined {
  const sizeMax = Math.floor(Math.min(2 ** (bits * WORTHWHILE_SHARE - 1), values.count / REPEATS_MIN));
  const coded = sizeMax > 1 ? codeValues(values, sizeMax, arena) : undefined;
  return coded && dictionary(coded, integers(coded.entries, {}, arena), arena);
}

function factored(values: Values, choices: Choices, arena: Arena): Encoded | undefined {
  const { lane, data } = values.vector;
  const factor = arena.allocate(16);
  const quotients = arena.growable(values.count * laneWidth(lane));
  if (!kernels.nativeFactorOut(lane, data, values.count, factor, quotients)) return void arena.free(quotients);
  const rest = integers(flat(lane, quotients, values.count), choices, arena);
  return joined(u8(Encoding.factor), raw(factor, laneWidth(lane)), rest);
}

function integers(values: Values, choices: Choices, arena: Arena): Encoded {
  const { vector, count } = values;
  const isConstant = findRuns(values, 1, arena).lengths.count === 1;
  if (isConstant) return joined(u8(Encoding.constant), raw(vector.data, laneWidth(vector.lane)));
  let best = factored(values, choices, arena);
  if (best !== undefined) return best;
  best = packed(values);
  const bits = (of: Encoded): number => (of.bytes * 8) / count;
  if (choices.delta) best = better(best, delta(values, choices, arena));
  if (choices.runs) best = better(best, runs(values, choices, arena));
  if (!choices.dictionary || bits(best) <= NEGLIGIBLE_BITS) return best;
  return better(best, integerDictionary(values, bits(best), arena));
}

const ALL_CHOICES: Choices = { runs: true, delta: true, dictionary: true };

function floats(values: Values, arena: Arena): Encoded {
  const { vector, count } = values;
  const scaled = arena.lane(Lane.i64, count);
  const exponent = kernels.nativeToDecimals(vector.lane, vector.data, count, scaled);
  if (exponent < 0) return better(integers(asBits(values), ALL_CHOICES, arena), general(values, arena));
  return joined(u8(Encoding.decimal), u8(exponent), integers(flat(Lane.i64, scaled, count), ALL_CHOICES, arena));
}

function strings({ vector, count }: Values, arena: Arena): Encoded {
  const length = kernels.bytesLength(vector.data, 0, count);
  const address = arena.allocate(length);
  const lengths = arena.lane(Lane.i32, count);
  kernels.nativeJoinBytes(vector.data, count, lengths, address);
  const encodedLengths = integers(flat(Lane.i32, lengths, count), { runs: true }, arena);
  return joined(u8(Encoding.strings), u32(length), encodedLengths, blob({ address, length }, arena));
}

/** There is at least one value. The result points into `arena`. */
export function encodeValues(values: Values, coded: Coded | undefined, arena: Arena): Encoded {
  const { lane } = values.vector;
  if (isIntegerLane(lane)) return integers(values, ALL_CHOICES, arena);
  if (lane === Lane.bit) return general(values, arena);
  if (lane !== Lane.bytes) return floats(values, arena);
  return coded ? dictionary(coded, strings(coded.entries, arena), arena) : strings(values, arena);
}
