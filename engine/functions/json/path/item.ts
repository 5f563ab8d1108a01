// What a path yields: JSON nodes, and the dates and times that item methods make.
import type { Datum, JsonNode } from "../../../types/value.ts";
import type { MomentType } from "../../datetime/format/standard.ts";
import type { CallContext } from "../../signature.ts";

export class Moment {
  readonly type: MomentType;
  readonly value: Datum;
  /** In ISO 8601, and in the zone that it was written in. */
  readonly text: string;

  constructor(type: MomentType, value: Datum, text: string) {
    this.type = type;
    this.value = value;
    this.text = text;
  }
}

export type Item = JsonNode | Moment;

export type Variables = ReadonlyMap<string, Item>;

/** What stays the same throughout one evaluation. */
export interface Setting {
  readonly context: CallContext;
  /** Whether conversions may depend on the session's time zone. */
  readonly useZone: boolean;
}

export function nodeOf(item: Item): JsonNode {
  return item instanceof Moment ? item.text : item;
}
