// From an Avro schema to a function that decodes its values. Records become maps; logical types are left as stored.
import { SCHEMA_DEPTH_MAX } from "../../limits.ts";
import { asAny, asCount, asListOf, asMembers, asText, Members, type Plain } from "../members.ts";
import { check } from "../parquet/faults.ts";
import type { Cursor } from "./cursor.ts";

export type Decoder = (cursor: Cursor) => Plain;

const PRIMITIVES: Readonly<Record<string, Decoder>> = {
  null: () => null,
  boolean: (cursor) => cursor.byte() !== 0,
  int: (cursor) => cursor.long(),
  long: (cursor) => cursor.long(),
  float: (cursor) => cursor.float(),
  double: (cursor) => cursor.double(),
  bytes: (cursor) => cursor.bytes(),
  string: (cursor) => cursor.string(),
};

function choiceOf<T>(choices: readonly T[], cursor: Cursor): T {
  const index = cursor.int();
  check(index >= 0 && index < choices.length, "an Avro union or enum has no such choice");
  return choices[index];
}

function mapOf(key: Decoder, value: Decoder): Decoder {
  return (cursor) => {
    const map = new Map<Plain, Plain>();
    cursor.items(() => map.set(key(cursor), value(cursor)));
    return map;
  };
}

function listOf(item: Decoder): Decoder {
  return (cursor) => {
    const list: Plain[] = [];
    cursor.items(() => list.push(item(cursor)));
    return list;
  };
}

class Compiler {
  /** A name is known once its type is complete, so no type can contain itself. */
  private readonly named = new Map(Object.entries(PRIMITIVES));

  compile(schema: Plain, depth: number): Decoder {
    check(depth <= SCHEMA_DEPTH_MAX, "its Avro schema is nested too deeply");
    if (typeof schema === "string") {
      const known = this.named.get(schema.slice(schema.lastIndexOf(".") + 1));
      check(known !== undefined, `its Avro schema has the unknown or recursive type "${schema}"`);
      return known;
    }
    if (Array.isArray(schema)) {
      const branches = schema.map((branch: Plain) => this.compile(branch, depth + 1));
      return (cursor) => choiceOf(branches, cursor)(cursor);
    }
    const members = Members.of(schema);
    const decoder = this.complex(members, depth + 1);
    const name = members.optional("name", asText)?.split(".").at(-1);
    if (name !== undefined && !Object.hasOwn(PRIMITIVES, name)) this.named.set(name, decoder);
    return decoder;
  }

  private complex(schema: Members, depth: number): Decoder {
    const type = schema.required("type", asAny);
    switch (type) {
      case "record":
        return this.record(schema, depth);
      case "array":
        return this.array(schema, depth);
      case "map":
        return mapOf(PRIMITIVES.string, this.compile(schema.required("values", asAny), depth));
      case "enum": {
        const symbols = schema.required("symbols", asListOf(asText));
        return (cursor) => choiceOf(symbols, cursor);
      }
      case "fixed": {
        const size = schema.required("size", asCount);
        return (cursor) => cursor.fixed(size);
      }
      default:
        return this.compile(type, depth);
    }
  }

  private fields(record: Members, depth: number): { name: string; decode: Decoder }[] {
    return record.objects("fields").map((field) => ({
      name: field.required("name", asText),
      decode: this.compile(field.required("type", asAny), depth),
    }));
  }

  private record(schema: Members, depth: number): Decoder {
    const fields = this.fields(schema, depth);
    return (cursor) => {
      cursor.spend(fields.length);
      const record = new Map<Plain, Plain>();
      for (const { name, decode } of fields) record.set(name, decode(cursor));
      return record;
    };
  }

  /** Avro's own maps have string keys, so others are written as arrays of `key` and `value`. */
  private array(schema: Members, depth: number): Decoder {
    const items = schema.required("items", asAny);
    const pair = asMembers(items);
    const names = pair?.objects("fields").map((field) => field.required("name", asText));
    if (pair === undefined || names?.join() !== "key,value") return listOf(this.compile(items, depth));
    const [key, value] = this.fields(pair, depth);
    return mapOf(key.decode, value.decode);
  }
}

export function decoderOf(schema: Plain): Decoder {
  return new Compiler().compile(schema, 0);
}
