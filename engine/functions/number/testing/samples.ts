// Seeded columns of numbers. A column keeps to one size and scale, or mixes them, as columns do that kernels meet.
import { withScale } from "../../../types/number/decimal.ts";
import type { Datum, Numeric } from "../../../types/value.ts";

/** Returns an integer below its argument. */
export type Dice = (sides: number) => number;

export function seededDice(seed: number): Dice {
  let state = seed;
  return (sides) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * sides);
  };
}

function pick<T>(dice: Dice, choices: readonly T[]): T {
  return choices[dice(choices.length)];
}

function integers(dice: Dice, bitsMax: number): () => bigint {
  const bits = pick(
    dice,
    [2, 4, 8, 12, 16, 24, 32, 40, 54, 64, 90, 126].filter((each) => each <= bitsMax),
  );
  const limit = 1n << BigInt(bits - 1);
  const [signed, withZeros] = [dice(3) > 0, dice(3) === 0];
  return () => {
    const random = BigInt.asIntN(bits, [0, 1, 2, 3].reduce((sum) => (sum << 32n) | BigInt(dice(2 ** 32)), 0n) >> 2n);
    const value = dice(10) === 0 ? pick(dice, [-limit, limit - 1n, -1n, 5n % limit]) : random;
    return (signed || value >= 0n ? value : ~value) || (withZeros ? 0n : 1n);
  };
}

function numerics(dice: Dice): () => Numeric {
  const coefficient = integers(dice, 126);
  const scale = pick(dice, [0, 0, 1, 2, 2, 4, 9, 20, 37]);
  const [mixed, special] = [dice(3) === 0, dice(10) === 0];
  return () => {
    if (special && dice(8) === 0) return pick(dice, ["NaN", "Infinity", "-Infinity"] as const);
    const value = { coefficient: coefficient(), scale };
    return mixed ? withScale({ ...value, scale: dice(scale + 3) }, dice(scale + 3)) : value;
  };
}

function floats(dice: Dice): () => number {
  const coefficient = integers(dice, 64);
  const spread = pick(dice, [0, 2, 2, 12, 30, 320]);
  const special = dice(5) === 0;
  return () => {
    if (special && dice(8) === 0) return pick(dice, [Number.NaN, Infinity, -Infinity, -0, 0.5, 2.5, 5e-324]);
    return Number(`${coefficient()}e${spread > 12 ? dice(2 * spread) - spread : -dice(spread + 1)}`);
  };
}

/** Makes the values of one column. */
export function sampler(type: string, dice: Dice): () => Datum {
  if (type === "bool") return () => dice(2) === 0;
  if (type === "numeric") return numerics(dice);
  if (type.startsWith("float")) {
    const next = floats(dice);
    return type === "float4" ? () => Math.fround(next()) : next;
  }
  const next = integers(dice, type === "int2" ? 16 : type === "int8" ? 64 : 32);
  return type === "int8" ? next : () => (type === "oid" ? Number(next()) >>> 0 : Number(next()));
}
