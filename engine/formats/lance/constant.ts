// Pages whose values are all the same, or all NULL.
import { type Arena, memory } from "../../../wasm/index.ts";
import { bytesVector } from "../../columnar/values.ts";
import { check } from "../faults.ts";
import { decodeValues, integerAt } from "./encodings.ts";
import type { Decoder, Page, Planner, Span } from "./file.ts";
import { layersOf, unravel } from "./levels.ts";
import type { Message } from "./protobuf.ts";
import type { LanceField } from "./schema.ts";
import { bitsOf, blank, flat, nulls, VARIABLE, type Values } from "./values.ts";

const Layout = {
  layers: 5,
  value: 6,
  repetitions: 7,
  definitions: 8,
  repetitionCount: 9,
  definitionCount: 10,
} as const;

/** A value that is not inline is stored as Arrow's buffers, after their number and sizes. The last has its bytes. */
function lastBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(bytes.length - integerAt(bytes, 4 * integerAt(bytes, 0, 4), 4));
}

function repeated(value: Uint8Array, field: LanceField, count: number, arena: Arena): Values {
  const bits = bitsOf(field);
  check(bits === VARIABLE || value.length === Math.ceil(bits / 8), "a constant does not have the size of its type");
  if (bits === 1) {
    const result = blank(1, count, arena);
    memory.u8.fill(value[0] & 1 ? 0xff : 0, result.data, result.data + Math.ceil(count / 8));
    return result;
  }
  const data = bits === VARIABLE ? bytesVector([value], arena).data : arena.copyIn(value);
  return { ...blank(8, count, arena), entries: { count: 1, bits, data, validity: 0 } };
}

export function planConstant(
  planner: Planner,
  page: Page,
  layout: Message,
  span: Span,
  field: LanceField,
): Decoder<Values[]> {
  const buffers = page.buffers.map((buffer) => planner.want(buffer));
  const storedValue = buffers.length % 2 === 1 ? buffers.shift() : undefined;
  const layers = layersOf(layout.integers(Layout.layers));
  return (stored, arena) => {
    const [repetitions, definitions] = [0, 1].map((at) => {
      const [bytes, encoding] = [buffers.at(at)?.(stored), Layout.repetitions + at];
      if (bytes === undefined || bytes.length === 0) return undefined;
      if (!layout.has(encoding)) return flat(bytes, 16, bytes.length >>> 1);
      return decodeValues(layout.message(encoding), [bytes], layout.size(Layout.repetitionCount + at), true, arena);
    });
    const levels = repetitions ?? definitions;
    const count = levels?.count ?? span.end - span.start;
    const value = layout.has(Layout.value)
      ? layout.bytes(Layout.value)
      : storedValue && lastBuffer(storedValue(stored));
    const values = value ? repeated(value, field, count, arena) : nulls(field, count, arena);
    return unravel({ repetitions, definitions, values }, layers, levels ? span : { start: 0, end: count }, arena);
  };
}
