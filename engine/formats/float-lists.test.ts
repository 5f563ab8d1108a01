import { expect, test } from "vitest";
import { withArena } from "../../wasm/index.ts";
import { readValues, vectorOf } from "../columnar/values.ts";
import { FLOAT4, vectorType } from "../types/type.ts";
import { toVector } from "../types/vector.ts";
import { vectorsOfFloats } from "./float-lists.ts";

test("lists of floats are vectors, but for those that hold what a vector cannot", () => {
  withArena((arena) => {
    const floats = vectorOf([1, 2, 3, null, Number.NaN, 0, 5, -Infinity, -7, 0.5], FLOAT4, arena);
    const vectors = readValues(vectorsOfFloats(floats, 2, 0, 5, arena), vectorType(2), 5);
    expect(vectors).toEqual([toVector([1, 2]), null, null, null, toVector([-7, 0.5])]);
  });
});
