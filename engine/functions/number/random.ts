// Random numbers. After setseed they are Postgres's own sequence, from xoroshiro128** seeded by SplitMix64.

import { kernels } from "../../../wasm/index.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { coefficientAt, GROUP_DIGITS, powerOfTen } from "../../types/number/decimal.ts";
import { formatBriefly } from "../../types/number/float.ts";
import { isDecimal } from "../../types/number/numeric.ts";
import type { Decimal, Numeric } from "../../types/value.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { BIGINT, INTEGER, wrapped } from "./integers.ts";

interface Generator {
  /** 64 random bits. */
  bits(): bigint;
  /** From 0 up to, but not including, 1. */
  fraction(): number;
}

const word = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotated = (value: bigint, count: bigint): bigint => word(value << count) | (value >> (64n - count));

function splitMix(seed: bigint, index: bigint): bigint {
  const start = word(seed + index * 0x9e3779b97f4a7c15n);
  const first = word((start ^ (start >> 30n)) * 0xbf58476d1ce4e5b9n);
  const second = word((first ^ (first >> 27n)) * 0x94d049bb133111ebn);
  return second ^ (second >> 31n);
}

function seededGenerator(seed: bigint): Generator {
  let [a, b] = [splitMix(seed, 1n), splitMix(seed, 2n)];
  const bits = (): bigint => {
    const output = word(rotated(word(a * 5n), 7n) * 9n);
    const mixed = a ^ b;
    [a, b] = [rotated(a, 24n) ^ mixed ^ word(mixed << 16n), rotated(mixed, 37n)];
    return output;
  };
  return { bits, fraction: () => Number(bits() >> 12n) / 2 ** 52 };
}

const randomHalf = (): bigint => BigInt(Math.floor(Math.random() * 2 ** 32));
const UNSEEDED: Generator = { bits: () => (randomHalf() << 32n) | randomHalf(), fraction: Math.random };

/** By backend process id. A sequence has one reader, so a seeded session draws only on the thread that owns it. */
const seeded = new Map<number, Generator>();

export function isSeeded({ backendPid }: Pick<Environment, "backendPid">): boolean {
  return seeded.has(backendPid);
}

export function forgetSeed({ backendPid }: Pick<Environment, "backendPid">): void {
  seeded.delete(backendPid);
}

function generatorOf({ environment }: CallContext): Generator {
  return seeded.get(environment.backendPid) ?? UNSEEDED;
}

function invalid(message: string): SqlError {
  return new SqlError(SqlState.invalidParameterValue, message);
}

function setSeed(seed: number, { environment }: CallContext): string {
  if (!(Math.abs(seed) <= 1)) {
    throw invalid(`setseed parameter ${formatBriefly(seed)} is out of allowed range [-1,1]`);
  }
  seeded.set(environment.backendPid, seededGenerator(BigInt(Math.trunc((2 ** 52 - 1) * seed))));
  return "";
}

/** From 0 to `greatest`, which fits 64 bits: takes as many high bits as that has, until they are not too much. */
function upTo(greatest: bigint, generator: Generator): bigint {
  if (greatest === 0n) return 0n;
  const shift = BigInt(64 - greatest.toString(2).length);
  for (;;) {
    const drawn = generator.bits() >> shift;
    if (drawn <= greatest) return drawn;
  }
}

function spanOf(low: bigint, high: bigint): bigint {
  if (low > high) throw invalid("lower bound must be less than or equal to upper bound");
  return high - low;
}

/**
 * The sizes, in digits, of the pieces that a numeric is drawn in after its first: groups of four digits counted from
 * the point, four groups at a time while they last. The last group has only the digits that the scale shows.
 */
function laterPieces(groups: number, padding: number): number[] {
  const whole = Math.max(groups - (padding > 0 ? 1 : 0), 0);
  return [
    ...new Array<number>(Math.floor(whole / 4)).fill(4 * GROUP_DIGITS),
    ...new Array<number>(whole % 4).fill(GROUP_DIGITS),
    ...(whole < groups ? [GROUP_DIGITS - padding] : []),
  ];
}

function decimalUpTo(greatest: bigint, scale: number, generator: Generator): bigint {
  const padding = (GROUP_DIGITS - (scale % GROUP_DIGITS)) % GROUP_DIGITS;
  const groups = Math.ceil((String(greatest).length + padding) / GROUP_DIGITS);
  const pieces = laterPieces(Math.max(groups - 4, 0), padding);
  const leading = greatest / powerOfTen(pieces.reduce((sum, digits) => sum + digits, 0));
  const append = (drawn: bigint, digits: number): bigint => {
    const piece = String(upTo(powerOfTen(digits) - 1n, generator)).padStart(digits, "0");
    // A piece of several groups is laid down from its lowest group up.
    return BigInt(drawn + (piece.match(/.{1,4}/g) as string[]).reverse().join(""));
  };
  for (;;) {
    const drawn = pieces.reduce(append, upTo(leading, generator));
    if (drawn <= greatest) return drawn;
  }
}

function boundOf(value: Numeric, side: string): Decimal {
  if (isDecimal(value)) return value;
  throw invalid(`${side} bound cannot be ${value === "NaN" ? value : "infinity"}`);
}

function randomNumeric(min: Numeric, max: Numeric, context: CallContext): Numeric {
  const bounds = [boundOf(min, "lower"), boundOf(max, "upper")];
  const scale = Math.max(bounds[0].scale, bounds[1].scale);
  const [low, high] = bounds.map((bound) => coefficientAt(bound, scale));
  return { coefficient: low + decimalUpTo(spanOf(low, high), scale, generatorOf(context)), scale };
}

/** Box and Muller's transform. */
function randomNormal(mean: number, deviation: number, context: CallContext): number {
  const { fraction } = generatorOf(context);
  const radius = Math.sqrt(-2 * kernels.mathLog(1 - fraction()));
  return deviation * (radius * kernels.mathSin(2 * Math.PI * (1 - fraction()))) + mean;
}

const VOLATILE = { volatility: "volatile" } as const;
const RANGE = { ...VOLATILE, argumentNames: ["min", "max"] };

export const RANDOM_FUNCTIONS: readonly ScalarFunction[] = [
  scalar("setseed", ["float8"], "void", setSeed, VOLATILE),
  scalar("random", [], "float8", (context) => generatorOf(context).fraction(), VOLATILE),
  ...[INTEGER, BIGINT].map((type) =>
    scalar(
      "random",
      [type.name, type.name],
      type.name,
      (min, max, context) => wrapped(BigInt(min) + upTo(spanOf(BigInt(min), BigInt(max)), generatorOf(context)), type),
      RANGE,
    ),
  ),
  scalar("random", ["numeric", "numeric"], "numeric", randomNumeric, RANGE),
  scalar("random_normal", ["float8", "float8"], "float8", randomNormal, {
    ...VOLATILE,
    argumentNames: ["mean", "stddev"],
    defaults: ["0", "1"],
  }),
];
