// `->`, `->>`, `#>` and `#>>`.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { StepLayout } from "../../../wasm/kernels/json.ts";
import { valueReader } from "../../columnar/values.ts";
import { flatVector } from "../../columnar/vector.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import type { Datum, SqlArray } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type Kernel, scalar } from "../scalar.ts";
import { setText } from "../string/kernels.ts";
import { type Document, type Flavor, forBothFlavors, textOf } from "./flavor.ts";

/** Selects by `key` in an object, or by `index` in an array. */
interface Step {
  readonly key?: string;
  readonly index?: number;
}

/** The array index that an element of a path stands for, if any. */
export function pathIndex(element: string): number | undefined {
  const index = /^[ \t-\r]*[+-]?\d+$/.test(element) ? Number(element) : Number.NaN;
  return index === (index | 0) ? index | 0 : undefined;
}

/** From a key, an index or a path. Undefined if the path holds a NULL. */
function stepsOf(selector: Datum): Step[] | undefined {
  if (typeof selector === "string") return [{ key: selector }];
  if (typeof selector === "number") return [{ index: selector }];
  const keys = (selector as SqlArray).elements as readonly (string | null)[];
  return keys.every((key) => key !== null) ? keys.map((key) => ({ key, index: pathIndex(key) })) : undefined;
}

function child<Node>(flavor: Flavor<Node>, node: Node, { key, index }: Step): Node | undefined {
  if (flavor.kind(node) === "object") return key === undefined ? undefined : flavor.member(node, key);
  // To a plain index, though not to a path, a jsonb scalar is an array of one.
  const elements = flavor.elements(node) ?? (flavor.name === "jsonb" && key === undefined ? [node] : []);
  return index === undefined ? undefined : elements.at(index);
}

function follow<Node>(flavor: Flavor<Node>, document: Document, steps: readonly Step[] | undefined): Node | undefined {
  let node: Node | undefined = steps && flavor.open(document);
  for (const step of steps ?? []) if (node !== undefined) node = child(flavor, node, step);
  return node;
}

function writeSteps(steps: readonly Step[], arena: Arena): Pointer {
  const start = arena.allocate(steps.length * StepLayout.bytes);
  for (const [position, { key, index }] of steps.entries()) {
    const at = start + position * StepLayout.bytes;
    const bytes = encodeUtf8(key ?? "");
    memory.view.setUint32(at + StepLayout.keyAddress, arena.copyIn(bytes), true);
    memory.view.setUint32(at + StepLayout.keyLength, bytes.length, true);
    memory.view.setInt32(at + StepLayout.index, index ?? 0, true);
    memory.u8[at + StepLayout.hasKey] = Number(key !== undefined);
    memory.u8[at + StepLayout.hasIndex] = Number(index !== undefined);
  }
  return start;
}

/** Takes a constant selector. */
function extractKernel<Node>(flavor: Flavor<Node>, asText: boolean): Kernel {
  return (call) => {
    const { args, rows, arena, validity, context } = call;
    const [readDocument, readSelector] = args.map((arg, index) => valueReader(arg, context.argumentTypes[index]));
    const steps = args[1].form === "constant" ? stepsOf(readSelector(0) as Datum) : undefined;
    if (steps === undefined || steps.length === 0) return undefined;
    const result = flatVector(Lane.bytes, arena.lane(Lane.bytes, rows), arena.lane(Lane.bit, rows));
    const others = arena.lane(Lane.i32, rows);
    const path = writeSteps(steps, arena);
    const normalized = flavor.name === "jsonb";
    const count = kernels.jsonExtract(
      args[0].data,
      validity,
      rows,
      path,
      steps.length,
      normalized,
      asText,
      result.data,
      result.validity,
      others,
    );
    for (const row of memory.i32.subarray(others / 4, others / 4 + count)) {
      const node = follow(flavor, readDocument(row) as Document, steps);
      if (node === undefined) continue;
      const text = asText ? textOf(flavor, node) : flavor.spell(node);
      if (text === null) continue;
      setText(result, row, text, call);
      memory.u8[result.validity + (row >> 3)] |= 1 << (row & 7);
    }
    return result;
  };
}

const SELECTORS = [
  { type: "text", symbol: "->", name: "object_field", parameter: "field_name" },
  { type: "int4", symbol: "->", name: "array_element", parameter: "element_index" },
  { type: "text[]", symbol: "#>", name: "extract_path", parameter: "path_elems" },
] as const;

function extractors<Node>(flavor: Flavor<Node>, asText: boolean): Entry[] {
  const returns = asText ? "text" : flavor.name;
  const options = { total: flavor.name === "jsonb", kernel: extractKernel(flavor, asText) };
  const call = (document: Document, selector: Datum): Document | null => {
    const node = follow(flavor, document, stepsOf(selector));
    if (node === undefined) return null;
    return asText ? textOf(flavor, node) : flavor.close(node);
  };
  return SELECTORS.flatMap(({ type, symbol, name, parameter }) => [
    scalar(asText ? `${symbol}>` : symbol, [flavor.name, type], returns, call, options),
    scalar(`${flavor.name}_${name}${asText ? "_text" : ""}`, [flavor.name, type], returns, call, {
      ...options,
      argumentNames: ["from_json", parameter],
      variadic: type === "text[]",
    }),
  ]);
}

export const EXTRACT_FUNCTIONS = forBothFlavors((flavor) => [
  ...extractors(flavor, false),
  ...extractors(flavor, true),
]);
