// Steers the text kernels. Each declines, and leaves the error to the function on values, where a row would fail.
import { kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { flatten, flattenAs, narrow } from "../../columnar/reshape.ts";
import { bytesAt } from "../../columnar/values.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { VALUE_BYTES_MAX } from "../../limits.ts";
import { decodeUtf8, encodeUtf8 } from "../../types/bytes.ts";
import type { Kernel, KernelCall } from "../scalar.ts";

function texts({ args, rows, arena }: KernelCall, index: number): Pointer {
  return flatten(args[index], rows, arena).data;
}

/** 0 for an argument that the overload does not have. */
function integers({ args, rows, arena }: KernelCall, index: number): Pointer {
  return index < args.length ? flattenAs(args[index], Lane.i32, rows, arena).data : 0;
}

function textResult({ rows, arena, validity }: KernelCall): PlainVector {
  return flatVector(Lane.bytes, arena.lane(Lane.bytes, rows), validity);
}

function integerResult({ rows, arena, validity }: KernelCall, write: (result: Pointer) => void): PlainVector {
  const result = arena.lane(Lane.i32, rows);
  write(result);
  return narrow(flatVector(Lane.i32, result, validity), rows, arena);
}

/** The value of a text argument that is the same for all rows. */
export function constantText(vector: PlainVector): string | undefined {
  return vector.form === "constant" ? decodeUtf8(bytesAt(vector, 0)) : undefined;
}

export function lengthKernel(unit: "characters" | "bytes"): Kernel {
  return (call) =>
    integerResult(call, (result) => kernels.textLength(texts(call, 0), call.rows, unit === "characters", result));
}

export const positionKernel: Kernel = (call) =>
  integerResult(call, (result) => kernels.textPosition(texts(call, 0), texts(call, 1), call.rows, result));

export const substringKernel: Kernel = (call) => {
  const result = textResult(call);
  const { validity, rows } = call;
  const done = kernels.textSubstring(texts(call, 0), integers(call, 1), integers(call, 2), validity, rows, result.data);
  return done ? result : undefined;
};

export function endKernel(end: "left" | "right"): Kernel {
  return (call) => {
    const result = textResult(call);
    kernels.textEnd(texts(call, 0), integers(call, 1), call.rows, end === "right", result.data);
    return result;
  };
}

/** Takes a constant set of ASCII characters, or a space if there is no second argument. */
export function trimKernel(leading: boolean, trailing: boolean): Kernel {
  return (call) => {
    const characters = call.args.length === 1 ? " " : constantText(call.args[1]);
    if (characters === undefined) return undefined;
    const set = call.arena.zeroed(256 / 8);
    for (const byte of encodeUtf8(characters)) {
      if (byte >= 0x80) return undefined;
      memory.u8[set + (byte >> 3)] |= 1 << (byte & 7);
    }
    const result = textResult(call);
    kernels.textTrim(texts(call, 0), call.rows, set, leading, trailing, result.data);
    return result;
  };
}

export const splitPartKernel: Kernel = (call) => {
  const result = textResult(call);
  const { validity, rows } = call;
  const done = kernels.textSplitPart(texts(call, 0), texts(call, 1), integers(call, 2), validity, rows, result.data);
  return done ? result : undefined;
};

/** Each row's `parts` that are not NULL, with its separator between them. */
export function joinTexts(
  call: KernelCall,
  parts: readonly PlainVector[],
  separator?: PlainVector,
): PlainVector | undefined {
  const { rows, arena } = call;
  const columns = parts.map((part) => flatten(part, rows, arena));
  const separators = separator ? flatten(separator, rows, arena).data : 0;
  const separatorBytes = separators && kernels.bytesLength(separators, 0, rows);
  const bytes = columns.reduce(
    (sum, { data, validity }) => sum + kernels.bytesLength(data, validity, rows) + separatorBytes,
    0,
  );
  if (bytes > VALUE_BYTES_MAX) return undefined;
  const table = arena.lane(Lane.i32, columns.length * 2);
  memory.i32.set(
    columns.flatMap(({ data, validity }) => [data, validity]),
    table / 4,
  );
  const result = textResult(call);
  kernels.textJoin(table, columns.length, separators, rows, arena.allocate(bytes), result.data);
  return result;
}

export const concatKernel: Kernel = (call) => joinTexts(call, call.args);

export const replaceKernel: Kernel = (call) => {
  const [values, olds, news] = [texts(call, 0), texts(call, 1), texts(call, 2)];
  const bytes = kernels.textReplacedLength(values, olds, news, call.rows);
  if (bytes > VALUE_BYTES_MAX) return undefined;
  const result = textResult(call);
  kernels.textReplace(values, olds, news, call.rows, call.arena.allocate(bytes), result.data);
  return result;
};

/** Replaces one row of a vector that is still being made. */
export function setText(vector: PlainVector, row: number, text: string, { arena }: KernelCall): void {
  const bytes = encodeUtf8(text);
  memory.i32[vector.data / 4 + row * 2] = arena.copyIn(bytes);
  memory.i32[vector.data / 4 + row * 2 + 1] = bytes.length;
}

/** The first argument in one case. Only rows beyond ASCII go through `convert`. */
export function changeCase(call: KernelCall, upper: boolean, convert: (text: string) => string): PlainVector {
  const { rows, arena } = call;
  const values = texts(call, 0);
  const result = textResult(call);
  const contents = arena.allocate(kernels.bytesLength(values, 0, rows));
  const others = arena.lane(Lane.i32, rows);
  const count = kernels.textAsciiCase(values, rows, upper, contents, result.data, others);
  for (const row of memory.i32.subarray(others / 4, others / 4 + count)) {
    setText(result, row, convert(decodeUtf8(bytesAt(result, row))), call);
  }
  return result;
}
