import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { CompareOp } from "../../../wasm/kernels/compare.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import { combineMasks, filledMask, intersectMasks } from "../../columnar/mask.ts";
import { flatten } from "../../columnar/reshape.ts";
import { constantOf, vectorOf } from "../../columnar/values.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { definitionOf } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { KeyTable } from "../hash/key-table.ts";
import { compareVectors } from "./compare.ts";
import type { Operation } from "./evaluator.ts";

/** Up to this many values, comparing with each beats hashing. */
const COMPARED_NUMBERS_MAX = 12;
const COMPARED_STRINGS_MAX = 2;

type Search = (operand: PlainVector, rows: number, scratch: Arena) => Pointer;

/** The rows whose i32 is not negative. */
export function foundRows(ids: Pointer, rows: number, scratch: Arena): Pointer {
  const mask = scratch.lane(Lane.bit, rows);
  kernels.compare(CompareOp.lt, true, Lane.i32, ids, scratch.zeroed(4), true, rows, mask);
  return mask;
}

function comparingSearch(values: readonly Value[], type: SqlType, arena: Arena): Search {
  const constants = values.map((value) => constantOf(value, type, arena));
  return (operand, rows, scratch) =>
    constants.reduce(
      (found, constant) =>
        combineMasks(MaskOp.or, found, compareVectors("=", operand, constant, type, rows, scratch).data, rows, scratch),
      filledMask(false, rows, scratch),
    );
}

function hashingSearch(values: readonly Value[], type: SqlType, arena: Arena): Search {
  const table = new KeyTable([type], arena);
  table.insert([vectorOf(values, type, arena)], values.length, arena);
  return (operand, rows, scratch) => foundRows(table.find([operand], rows, scratch), rows, scratch);
}

export function inListOperation(list: readonly Value[], type: SqlType, arena: Arena): Operation {
  const values = list.filter((value) => value !== null);
  const comparedMax = definitionOf(type).lane === Lane.bytes ? COMPARED_STRINGS_MAX : COMPARED_NUMBERS_MAX;
  const search = (values.length <= comparedMax ? comparingSearch : hashingSearch)(values, type, arena);
  return ([vector], rows, scratch) => {
    const operand = flatten(vector, rows, scratch);
    const found = search(operand, rows, scratch);
    // A value that is not found might be the list's NULL.
    const known = values.length < list.length ? found : 0;
    return flatVector(Lane.bit, found, intersectMasks(operand.validity, known, rows, scratch));
  };
}
