// Every conversion as one function: the registry's casts, and those that follow from the types' structure.

import { spellScaled } from "../../columnar/reshape.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { numericModifierKernel } from "../../functions/number/modifier.ts";
import { findCast } from "../../functions/registry.ts";
import type { Kernel } from "../../functions/scalar.ts";
import type { CallContext } from "../../functions/signature.ts";
import { findVectorCast, vectorModifierKernel } from "../../functions/vector/casts.ts";
import { definitionOf, formatValue, parseValue } from "../../types/registry.ts";
import type { RecordType, ScalarType, SqlType } from "../../types/type.ts";
import type { Datum, SqlArray, SqlRecord, Value } from "../../types/value.ts";

/** A strict function of one value, with all its context bound. */
export interface Conversion {
  readonly call: (value: Datum) => Value;
  readonly kernel?: Kernel;
}

type Surroundings = Pick<CallContext, "environment" | "arena">;

const IDENTITY: Conversion = { call: (value) => value, kernel: ({ args }) => args[0] };

const MODIFIER_KERNELS: Partial<Record<SqlType["name"], Kernel>> = {
  numeric: numericModifierKernel,
  vector: vectorModifierKernel,
};

function applied({ call }: Conversion, value: Value): Value {
  return value === null ? null : call(value);
}

/** Gives a kernel the types of its own step rather than those of the whole cast. */
function bound(kernel: Kernel | undefined, context: CallContext): Kernel | undefined {
  return kernel && ((call) => kernel({ ...call, context }));
}

function chained(first: Conversion, second: Conversion): Conversion {
  if (first === IDENTITY || second === IDENTITY) return first === IDENTITY ? second : first;
  return {
    call: (value) => applied(second, first.call(value)),
    kernel: (call) => {
      const middle = second.kernel && first.kernel?.(call);
      if (middle?.form !== "flat") return undefined;
      return second.kernel?.({ ...call, args: [middle], validity: middle.validity });
    },
  };
}

function throughText(from: SqlType, to: SqlType, { environment }: Surroundings): Conversion {
  const call = (value: Datum): Value => parseValue(formatValue(value, from, environment), to, environment);
  const spellsDigits = ["int2", "int4", "int8", "numeric"].includes(from.name) && ["text", "varchar"].includes(to.name);
  return spellsDigits ? { call, kernel: ({ args, rows, arena }) => spellScaled(args[0], rows, arena) } : { call };
}

function betweenTypes(from: SqlType, to: SqlType, surroundings: Surroundings): Conversion {
  if (from.name === to.name) return IDENTITY;
  const cast = (findCast(from.name, to.name) ?? findVectorCast(from, to))?.function;
  if (cast === undefined) return throughText(from, to, surroundings);
  const context = { ...surroundings, argumentTypes: [from], resultType: { name: to.name } as ScalarType };
  return { call: (value) => cast.call(value, context), kernel: bound(cast.kernel, context) };
}

function toModifier(from: SqlType, to: SqlType, explicit: boolean, surroundings: Surroundings): Conversion {
  if (to.name === "array") {
    return from.name === "array" ? IDENTITY : eachElement(toModifier(from, to.element, explicit, surroundings));
  }
  const rule = definitionOf(to).modifier;
  if (to.name === "record" || to.modifier === undefined || rule === undefined) return IDENTITY;
  const { modifier } = to;
  if (from.name === to.name && from.modifier === modifier) return IDENTITY;
  const context = { ...surroundings, argumentTypes: [{ name: to.name }], resultType: to };
  const kernel = bound(MODIFIER_KERNELS[to.name], context);
  return { call: (value) => rule.apply(value, modifier, explicit), kernel };
}

function eachElement(element: Conversion): Conversion {
  if (element === IDENTITY) return IDENTITY;
  return {
    call: (value) => {
      const { dimensions, elements } = value as SqlArray;
      return { dimensions, elements: elements.map((each) => applied(element, each)) };
    },
  };
}

function eachField(from: RecordType, to: RecordType, explicit: boolean, surroundings: Surroundings): Conversion {
  if (from.fields.length !== to.fields.length)
    throw new SqlError(SqlState.cannotCoerce, "cannot cast between records of different lengths");
  const fields = from.fields.map((field, index) =>
    conversion(field.type, to.fields[index].type, explicit, surroundings),
  );
  if (fields.every((field) => field === IDENTITY)) return IDENTITY;
  return {
    call: (value) => ({ fields: (value as SqlRecord).fields.map((each, index) => applied(fields[index], each)) }),
  };
}

export function conversion(from: SqlType, to: SqlType, explicit: boolean, surroundings: Surroundings): Conversion {
  if (from.name === "array" && to.name === "array")
    return eachElement(conversion(from.element, to.element, explicit, surroundings));
  if (from.name === "record" && to.name === "record") return eachField(from, to, explicit, surroundings);
  return chained(betweenTypes(from, to, surroundings), toModifier(from, to, explicit, surroundings));
}
