import fc from "fast-check";
import { expect, test } from "vitest";
import { compareBytes } from "../bytes.ts";
import type { Numeric } from "../value.ts";
import { DOUBLE, formatFloat, parseFloatAs, REAL } from "./float.ts";
import { parseNumeric } from "./input.ts";
import { compareNumerics } from "./numeric.ts";
import { formatNumeric, numericKey, receiveNumeric, sendNumeric } from "./numeric-forms.ts";

const numerics: fc.Arbitrary<Numeric> = fc.oneof(
  fc.constantFrom<Numeric>("NaN", "Infinity", "-Infinity"),
  fc.record({ coefficient: fc.bigInt(-120n, 120n), scale: fc.nat(2) }),
  fc.record({ coefficient: fc.bigInt(), scale: fc.nat(150) }),
);

test("numeric keys are equal and ordered as the values are", () => {
  const agree = (a: Numeric, b: Numeric): boolean =>
    Math.sign(compareBytes(numericKey(a), numericKey(b))) === compareNumerics(a, b);
  fc.assert(fc.property(numerics, numerics, agree), { numRuns: 2000 });
});

test("a numeric survives its text and binary forms", () => {
  fc.assert(
    fc.property(numerics, (value) => {
      expect(parseNumeric(formatNumeric(value))).toEqual(value);
      expect(receiveNumeric(sendNumeric(value))).toEqual(value);
    }),
  );
});

test("the binary form of a numeric has groups of four digits", () => {
  const bytes = Buffer.from("0003000140000003000109291a7c", "hex");
  expect(Buffer.from(sendNumeric(parseNumeric("-12345.678")))).toEqual(bytes);
  expect(() => receiveNumeric(bytes.subarray(0, 11))).toThrow("insufficient data");
  expect(() => receiveNumeric(Buffer.from("00010000000000002710", "hex"))).toThrow("invalid digit");
});

test("a float survives its text form", () => {
  fc.assert(fc.property(fc.double(), (value) => Object.is(parseFloatAs(formatFloat(value, DOUBLE, 1), DOUBLE), value)));
  fc.assert(fc.property(fc.float(), (value) => Object.is(parseFloatAs(formatFloat(value, REAL, 1), REAL), value)));
});

test("extra_float_digits below 1 rounds, with halves to even", () => {
  expect(formatFloat(0.1 + 0.2, DOUBLE, 0)).toBe("0.3");
  expect(formatFloat(2.5, DOUBLE, -15)).toBe("2");
  expect(formatFloat(1234.5, REAL, -3)).toBe("1.23e+03");
});
