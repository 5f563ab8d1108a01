import { typeName } from "../../../types/registry.ts";
import type { SequenceDescription } from "../../description.ts";
import type { Class } from "../objects.ts";
import { classesOf, listed, live, type Providers, type Row } from "../provider.ts";
import type { Snapshot } from "../snapshot.ts";
import { named, yesOrNo } from "./standard.ts";
import { typeFactOf } from "./types.ts";

const BITS = { int2: 16, int4: 32, int8: 64 };

function perSequence(
  snapshot: Snapshot,
  row: (sequence: SequenceDescription, relation: Class) => Row | undefined,
): Row[] {
  return classesOf(snapshot, "sequence").flatMap<Row>(
    (relation) => row(relation.description.sequence as SequenceDescription, relation) ?? [],
  );
}

export const SEQUENCES: Providers = {
  pg_sequence: listed((snapshot) =>
    perSequence(snapshot, ({ type, start, increment, min, max, cache, cycle }, { oid }) => ({
      seqrelid: oid,
      seqtypid: typeFactOf({ name: type }).oid,
      seqstart: BigInt(start),
      seqincrement: BigInt(increment),
      seqmax: BigInt(max),
      seqmin: BigInt(min),
      seqcache: BigInt(cache),
      seqcycle: cycle,
    })),
  ),
  pg_sequences: live(({ snapshot, activity }) =>
    perSequence(
      snapshot,
      ({ type, start, increment, min, max, cache, cycle = false }, { schema, name, owner, description }) => {
        const state = snapshot.rights.onRelation("SELECT", description)
          ? activity.sequenceState?.(description)
          : undefined;
        return {
          schemaname: schema.name,
          sequencename: name,
          sequenceowner: owner.name,
          data_type: typeFactOf({ name: type }).oid,
          start_value: BigInt(start),
          min_value: BigInt(min),
          max_value: BigInt(max),
          increment_by: BigInt(increment),
          cycle,
          cache_size: BigInt(cache),
          last_value: state?.called ? state.last : null,
        };
      },
    ),
  ),
  sequences: listed((snapshot) =>
    perSequence(snapshot, ({ type, start, increment, min, max, cycle, ownedBy }, { schema, name, description }) => {
      if (ownedBy?.identity || !["SELECT", "USAGE"].some((each) => snapshot.rights.onRelation(each, description)))
        return undefined;
      return {
        data_type: typeName({ name: type }),
        numeric_precision: BITS[type],
        numeric_precision_radix: 2,
        numeric_scale: 0,
        start_value: start,
        minimum_value: min,
        maximum_value: max,
        increment,
        cycle_option: yesOrNo(cycle),
        ...named("sequence", schema.name, name, snapshot),
      };
    }),
  ),
};
