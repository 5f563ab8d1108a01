import { expect, test } from "vitest";
import { nameMatcher } from "./glob.ts";

test.each([
  ["*.csv", "a.csv", true],
  ["*.csv", "a.csvx", false],
  ["a?c", "a😀c", true],
  ["[a-c]1", "b1", true],
  ["[!a-c]1", "b1", false],
  ["[]]", "]", true],
  ["a[", "a[", true],
  ["a.(b)+", "a.(b)+", true],
  [`${"*a".repeat(40)}b`, "a".repeat(200), false],
])("%s against %s", (pattern, name, matches) => {
  expect(nameMatcher(pattern)(name)).toBe(matches);
});
