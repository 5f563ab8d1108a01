import { expect, test } from "vitest";
import { byWeight, levelsFor } from "./packing.ts";

test("fans out directly up to 50, in two levels up to 2,500, and in three beyond", () => {
  const jobs = [1, 50, 51, 2500, 2501, 1e6];
  expect(jobs.map((count) => levelsFor(count, 50))).toEqual([1, 1, 2, 2, 3, 3]);
});

test("groups consecutive items by weight, within bounds on their number", () => {
  const groups = (bounds?: object): number[][] => byWeight([9, 1, 2, 1, 1, 4], (item) => item, 5, bounds);
  expect(groups()).toEqual([[9], [1, 2, 1, 1], [4]]);
  expect(groups({ least: 2, most: 2 })).toEqual([
    [9, 1],
    [2, 1],
    [1, 4],
  ]);
});
