import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { CompareOp } from "../../../wasm/kernels/compare.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import { combineMasks, filledMask, intersectMasks, invertMask, selectionOf } from "../../columnar/mask.ts";
import { flatten, lookUp } from "../../columnar/reshape.ts";
import {
  type Dictionary,
  flatVector,
  measured,
  type PlainVector,
  type Vector,
  withValidity,
} from "../../columnar/vector.ts";
import { SqlError } from "../../errors.ts";
import type { Operation } from "./evaluator.ts";

/** Up to this many codes are quicker to compare with, 16 bytes at a time, than a bit is to look up for each row. */
const COMPARED_CODES_MAX = 4;

/** Turns the codes of a batch into its result. */
export type Translator = (codes: PlainVector, rows: number, scratch: Arena) => Vector;

function matchCodes(wanted: readonly number[], codes: PlainVector, rows: number, scratch: Arena): Pointer {
  const code = scratch.allocate(4);
  const masks = wanted
    .filter((each) => each <= codes.max)
    .map((each) => {
      const mask = scratch.lane(Lane.bit, rows);
      memory.i32[code / 4] = each;
      kernels.compare(CompareOp.eq, false, codes.lane, codes.data, code, true, rows, mask);
      return mask;
    });
  return masks.length === 0
    ? filledMask(false, rows, scratch)
    : masks.reduce((a, b) => combineMasks(MaskOp.or, a, b, rows, scratch));
}

/** For a predicate that few entries pass, or few fail. */
function comparingTranslator(results: PlainVector, size: number, arena: Arena): Translator | undefined {
  const passing = kernels.maskCount(results.data, size);
  const inverted = passing > size - passing;
  if (Math.min(passing, size - passing) > COMPARED_CODES_MAX) return undefined;
  const few = selectionOf(inverted ? invertMask(results.data, size, arena) : results.data, size, arena);
  const wanted = [...memory.i32.subarray(few.indices / 4, few.indices / 4 + few.rows)];
  return (codes, rows, scratch) => {
    const mask = matchCodes(wanted, codes, rows, scratch);
    return flatVector(Lane.bit, inverted ? invertMask(mask, rows, scratch) : mask, codes.validity);
  };
}

/** `results` is flat, with a row for each code. */
export function translatorFor(results: PlainVector, size: number, arena: Arena): Translator {
  if (results.lane === Lane.bytes) {
    const dictionary = { values: withValidity(results, 0), size };
    const present = flatVector(Lane.bit, results.validity);
    return (codes, rows, scratch) => {
      const valid = results.validity && lookUp(present, codes, rows, scratch).data;
      return {
        form: "dictionary",
        codes: withValidity(codes, intersectMasks(codes.validity, valid, rows, scratch)),
        dictionary,
      };
    };
  }
  const comparing = results.lane === Lane.bit && results.validity === 0 && comparingTranslator(results, size, arena);
  if (comparing) return comparing;
  const bounded = measured(results, size, arena);
  return (codes, rows, scratch) => {
    const found = lookUp(bounded, codes, rows, scratch);
    return withValidity(found, intersectMasks(codes.validity, found.validity, rows, scratch));
  };
}

/**
 * Runs a strict, repeatable operation once for each dictionary entry, when operand `varying` has a dictionary.
 * The other operands must be the same constants in every batch.
 */
export function overDictionary(operation: Operation, varying: number, parent: Arena): Operation {
  const arena = parent.child();
  let dictionary: Dictionary | undefined;
  let translate: Translator | undefined;
  /** Rows to do one by one before the whole dictionary is worth doing. */
  let rowsToWait = 0;

  const prepare = (args: readonly Vector[], { values, size }: Dictionary): Translator | undefined => {
    arena.reset();
    try {
      return translatorFor(flatten(operation(args.with(varying, values), size, arena), size, arena), size, arena);
    } catch (error) {
      // The entry at fault may belong to no row.
      if (!(error instanceof SqlError)) throw error;
      rowsToWait = Infinity;
      return undefined;
    }
  };

  return (args, rows, scratch) => {
    const vector = args[varying];
    if (vector.form !== "dictionary") return operation(args, rows, scratch);
    if (vector.dictionary !== dictionary) {
      dictionary = vector.dictionary;
      translate = undefined;
      rowsToWait = dictionary.size / 2;
    }
    rowsToWait -= rows;
    if (rowsToWait <= 0) translate ??= prepare(args, dictionary);
    return translate === undefined ? operation(args, rows, scratch) : translate(vector.codes, rows, scratch);
  };
}
