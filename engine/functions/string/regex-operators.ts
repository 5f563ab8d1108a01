// `~` and its relatives, and SIMILAR TO, which is rewritten to use them.
import { Lane, memory } from "../../../wasm/index.ts";
import { filledMask } from "../../columnar/mask.ts";
import { bytesAt } from "../../columnar/values.ts";
import { flatVector, isValid, type PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { type Kernel, type KernelCall, type ScalarFunction, scalar } from "../scalar.ts";
import { constantText } from "./kernels.ts";
import { checkEscapeString } from "./like.ts";
import { compileRegex, type Regex } from "./regex/regex.ts";

function testRows(regex: Regex, negated: boolean, { args: [values], rows, arena, validity }: KernelCall): PlainVector {
  const { u8, view } = memory;
  const result = filledMask(false, rows, arena);
  for (let row = 0; row < rows; row++) {
    const start = view.getUint32(values.data + row * 8, true);
    const found =
      regex.testQuickly(u8, start, start + view.getUint32(values.data + row * 8 + 4, true)) ??
      (isValid(values, row) && regex.test(decodeUtf8(bytesAt(values, row))));
    if (found !== negated) u8[result + (row >> 3)] |= 1 << (row & 7);
  }
  return flatVector(Lane.bit, result, validity);
}

/** Takes a constant pattern. */
export function regexKernel(flags: string, negated: boolean): Kernel {
  return (call) => {
    const pattern = constantText(call.args[1]);
    return pattern === undefined ? undefined : testRows(compileRegex(pattern, flags), negated, call);
  };
}

function operators(name: string, flags: string, negated: boolean): ScalarFunction[] {
  const call = (text: string, pattern: string): boolean => compileRegex(pattern, flags).test(text) !== negated;
  const kernel = regexKernel(flags, negated);
  return (["text", "bpchar", "name"] as const).map((type) => scalar(name, [type, "text"], "bool", call, { kernel }));
}

const SIMILAR_SYMBOLS = new Map(
  Object.entries({ "%": ".*", _: ".", "(": "(?:", "\\": "\\\\", ".": "\\.", "^": "\\^", $: "\\$" }),
);

/** What the two escaped quotes become. The part before them takes the least it can, and the captured part the most. */
const SEPARATORS = ["){1,1}?(", "){1,1}(?:"];

function tooManySeparators(): never {
  const message = "SQL regular expression may not contain more than two escape-double-quote separators";
  throw new SqlError(SqlState.invalidUseOfEscapeCharacter, message);
}

export function similarToRegex(pattern: string, marker: string): string {
  checkEscapeString(marker);
  const separators = [...SEPARATORS];
  let regex = "";
  let escaped = false;
  let depth = 0;
  /** The outermost bracket so far, while a `]` would still be a member of it. */
  let opening = "";
  for (const character of pattern) {
    if (escaped) {
      regex += character === '"' && depth === 0 ? (separators.shift() ?? tooManySeparators()) : `\\${character}`;
      opening = "";
    } else if (character !== marker && depth > 0) {
      regex += character === "\\" ? "\\\\" : character;
      if (character === "[") depth++;
      if (character === "]" && opening === "") depth--;
      opening = opening === "[" && character === "^" ? "[^" : "";
    } else if (character !== marker) {
      regex += SIMILAR_SYMBOLS.get(character) ?? character;
      if (character === "[") [depth, opening] = [1, "["];
    }
    escaped = !escaped && character === marker;
  }
  return `^(?:${regex})$`;
}

export const REGEX_OPERATORS = [
  ...operators("~", "", false),
  ...operators("!~", "", true),
  ...operators("~*", "i", false),
  ...operators("!~*", "i", true),
  scalar("similar_to_escape", ["text"], "text", (pattern) => similarToRegex(pattern, "\\")),
  scalar("similar_to_escape", ["text", "text"], "text", similarToRegex),
];
