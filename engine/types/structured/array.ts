import { Lane } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { ByteReader, ByteWriter } from "../byte-stream.ts";
import type { TypeDefinition } from "../definition.ts";
import { type ArrayType, isVector, type SqlType } from "../type.ts";
import type { SqlArray, Value } from "../value.ts";
import { readArray, spellArray } from "./array-literal.ts";
import { KeyMark, type LookUp, Member } from "./member.ts";
import { checkDimensionCount, checkedSize, type Dimension, listOf, shaped } from "./shape.ts";

function writeDimensions({ dimensions }: SqlArray, out: ByteWriter): void {
  for (const { length, lowerBound } of dimensions) {
    out.int32(length);
    out.int32(lowerBound);
  }
}

function readContents(dimensionCount: number, input: ByteReader, readElement: () => Value): SqlArray {
  const dimensions: Dimension[] = [];
  while (dimensions.length < dimensionCount) dimensions.push({ length: input.int32(), lowerBound: input.int32() });
  const elements: Value[] = [];
  for (let left = checkedSize(dimensions); left > 0; left--) elements.push(readElement());
  input.finish();
  return shaped(dimensions, elements);
}

function receiveArray(input: ByteReader, element: Member): SqlArray {
  const count = input.int32();
  if (count < 0) throw new SqlError(SqlState.invalidBinaryRepresentation, `invalid number of dimensions: ${count}`);
  checkDimensionCount(count);
  if (input.int32() >>> 1 !== 0) throw new SqlError(SqlState.invalidBinaryRepresentation, "invalid array flags");
  const oid = input.int32();
  if (oid !== element.oid) {
    const expected = `${element.oid} (${element.definition.sqlName})`;
    throw new SqlError(
      SqlState.datatypeMismatch,
      `binary data has array element type ${oid} instead of expected ${expected}`,
    );
  }
  return readContents(count, input, () => element.receive(input));
}

/** What orders arrays whose elements are equal. */
function shapeRank({ dimensions }: SqlArray): number[] {
  return [dimensions.length, ...dimensions.map((each) => each.length), ...dimensions.map((each) => each.lowerBound)];
}

function compareArrays(a: SqlArray, b: SqlArray, element: Member): number {
  const shared = Math.min(a.elements.length, b.elements.length);
  for (let i = 0; i < shared; i++) {
    const order = element.compare(a.elements[i], b.elements[i]);
    if (order !== 0) return order;
  }
  if (a.elements.length !== b.elements.length) return a.elements.length - b.elements.length;
  const other = shapeRank(b);
  return shapeRank(a).reduce((order, rank, i) => order || rank - other[i], 0);
}

export function arrayType(lookUp: LookUp): TypeDefinition<"array"> {
  const elementOf = (type: SqlType): Member => new Member((type as ArrayType).element, lookUp);
  return {
    name: "array",
    sqlName: "anyarray",
    oid: 2277,
    arrayOid: 0,
    length: -1,
    category: "A",
    lane: Lane.bytes,
    stored: {
      encode(array, type) {
        const element = elementOf(type);
        const out = new ByteWriter();
        out.byte(array.dimensions.length);
        writeDimensions(array, out);
        for (const value of array.elements) element.store(value, out);
        return out.result;
      },
      decode(bytes, type) {
        const element = elementOf(type);
        const input = new ByteReader(bytes);
        return readContents(input.byte(), input, () => element.load(input));
      },
    },
    parse(text, type, environment) {
      const element = elementOf(type);
      const read = (item: string): Value => element.definition.parse(item, element.type, environment);
      if (isVector(type)) return listOf(text.match(/\S+/g)?.map(read) ?? [], 0);
      const elements: Value[] = [];
      const dimensions = readArray(text, (item) => {
        elements.push(item === null ? null : read(item));
      });
      return shaped(dimensions, elements);
    },
    format({ dimensions, elements }, type, environment) {
      const element = elementOf(type);
      const spell = (value: Value): string | null =>
        value === null ? null : element.definition.format(value, element.type, environment);
      return isVector(type) ? elements.map(spell).join(" ") : spellArray(dimensions, elements.map(spell));
    },
    receive: (bytes, type) => receiveArray(new ByteReader(bytes), elementOf(type)),
    send(array, type) {
      const element = elementOf(type);
      const out = new ByteWriter();
      for (const word of [array.dimensions.length, Number(array.elements.includes(null)), element.oid]) out.int32(word);
      writeDimensions(array, out);
      for (const value of array.elements) element.send(value, out);
      return out.result;
    },
    compare: (a, b, type) => compareArrays(a, b, elementOf(type)),
    key(array, type) {
      const element = elementOf(type);
      const out = new ByteWriter();
      for (const value of array.elements) element.writeKey(value, out);
      out.byte(KeyMark.end);
      for (const rank of shapeRank(array)) out.int32(rank ^ (1 << 31));
      return out.result;
    },
  };
}
