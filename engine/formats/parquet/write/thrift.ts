import { ByteWriter } from "hyparquet-writer/src/bytewriter.js";
import { serializeTCompactProtocol } from "hyparquet-writer/src/thrift.js";

/** A number is an i32 and a bigint an i64. */
type ThriftValue = boolean | number | bigint | string | Uint8Array | ThriftFields | readonly ThriftValue[];

/** A struct, by field number. */
export interface ThriftFields {
  readonly [field: number]: ThriftValue | undefined;
}

/** The form that hyparquet takes. Integer keys are listed in rising order, as the protocol needs them. */
function labelled(value: ThriftValue | undefined): unknown {
  if (typeof value !== "object" || value instanceof Uint8Array) return value;
  if (Array.isArray(value)) return value.map(labelled);
  return Object.fromEntries(Object.entries(value).map(([field, each]) => [`field_${field}`, labelled(each)]));
}

export function serialize(struct: ThriftFields): Uint8Array {
  const writer = new ByteWriter();
  serializeTCompactProtocol(writer, labelled(struct) as Record<`field_${number}`, unknown>);
  return writer.getBytes();
}
