// Decodes the values of one page, in any encoding but the dictionary's, to the leaf's physical lane.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { check, corrupt } from "./faults.ts";
import { PAGE_TOO_SHORT, type Span, split, splitPrefixed } from "./page.ts";
import type { Leaf } from "./schema.ts";

/** Where a page's values go. */
export interface Destination {
  readonly leaf: Leaf;
  /** The lane's buffer, and the position in it. */
  readonly data: Pointer;
  readonly index: number;
  /** For byte arrays that are not whole in the page. */
  readonly contents: Arena;
  readonly scratch: Arena;
}

type Decoder = (input: Span, count: number, to: Destination) => void;

/** Passes on a kernel's result, unless it is a failure. */
export function decoded(result: number): number {
  check(result >= 0, "a page's values are malformed");
  return result;
}

function addressIn({ leaf, data, index }: Destination): Pointer {
  return data + index * (leaf.lane === Lane.bytes ? 8 : leaf.width);
}

const plain: Decoder = ({ address, length }, count, to) => {
  const { lane, width } = to.leaf;
  check(count * (lane === Lane.bit ? 1 / 8 : width) <= length, PAGE_TOO_SHORT);
  if (lane === Lane.bit) kernels.maskCopy(address, 0, count, to.data, to.index);
  else if (lane !== Lane.bytes) memory.u8.copyWithin(addressIn(to), address, address + count * width);
  else if (width > 0) kernels.parquetFixedArrays(address, width, count, addressIn(to));
  else decoded(kernels.parquetPrefixedArrays(address, length, count, addressIn(to)));
};

const runLengthBooleans: Decoder = (input, count, to) => {
  const [{ address, length }] = splitPrefixed(input);
  decoded(kernels.parquetHybridBits(address, length, count, to.data, to.index));
};

const deltaIntegers: Decoder = ({ address, length }, count, to) => {
  decoded(kernels.parquetDelta(address, length, count, to.leaf.lane, addressIn(to)));
};

function splitLengths(input: Span, count: number, scratch: Arena): [lengths: Pointer, rest: Span] {
  const lengths = scratch.lane(Lane.i32, count);
  const read = decoded(kernels.parquetDelta(input.address, input.length, count, Lane.i32, lengths));
  return [lengths, split(input, read)[1]];
}

const deltaLengthArrays: Decoder = (input, count, to) => {
  const [lengths, { address, length }] = splitLengths(input, count, to.scratch);
  decoded(kernels.parquetSlicedArrays(address, length, lengths, count, addressIn(to)));
};

const deltaArrays: Decoder = (input, count, to) => {
  const [prefixes, suffixes] = splitLengths(input, count, to.scratch);
  deltaLengthArrays(suffixes, count, to);
  const length = decoded(kernels.parquetJoinedLength(prefixes, addressIn(to), count, to.leaf.width));
  kernels.parquetJoinArrays(prefixes, addressIn(to), count, to.contents.allocate(length));
};

const byteStreamSplit: Decoder = ({ address, length }, count, to) => {
  const { lane, width } = to.leaf;
  check(count * width === length, "a page's size does not match its values");
  const whole = lane === Lane.bytes ? to.contents.allocate(length) : addressIn(to);
  kernels.parquetUnsplit(address, width, count, whole);
  if (lane === Lane.bytes) plain({ address: whole, length }, count, to);
};

const alp: Decoder = ({ address, length }, count, to) => {
  decoded(kernels.parquetAlp(address, length, count, to.leaf.lane, addressIn(to)));
};

function decoderFor(encoding: string, { physical, lane, width }: Leaf): Decoder | false {
  switch (encoding) {
    case "PLAIN":
      return plain;
    case "RLE":
      return lane === Lane.bit && runLengthBooleans;
    case "DELTA_BINARY_PACKED":
      return (lane === Lane.i32 || lane === Lane.i64) && deltaIntegers;
    case "DELTA_LENGTH_BYTE_ARRAY":
      return physical === "BYTE_ARRAY" && deltaLengthArrays;
    case "DELTA_BYTE_ARRAY":
      return lane === Lane.bytes && deltaArrays;
    case "BYTE_STREAM_SPLIT":
      return width > 0 && byteStreamSplit;
    case "ALP":
      return (lane === Lane.f32 || lane === Lane.f64) && alp;
    default:
      return false;
  }
}

export function decodeValues(encoding: string, input: Span, count: number, to: Destination): void {
  const decoder = decoderFor(encoding, to.leaf);
  if (!decoder) throw corrupt(`${to.leaf.physical} values cannot have ${encoding} encoding`);
  decoder(input, count, to);
}

/** Whether the decoded values are views of the page, which must then live as long as they do. */
export function pointsIntoPage(encoding: string, leaf: Leaf): boolean {
  return leaf.lane === Lane.bytes && (encoding === "PLAIN" || encoding === "DELTA_LENGTH_BYTE_ARRAY");
}
