// `to_char` on whole vectors. Each piece of the template is written once for each value of its source, and looked up.
import { plain } from "../../../columnar/reshape.ts";
import { vectorOf } from "../../../columnar/values.ts";
import type { Dictionary, PlainVector, Vector } from "../../../columnar/vector.ts";
import { MICROS_PER_DAY, MICROS_PER_MINUTE, MICROS_PER_SECOND } from "../../../types/datetime/calendar.ts";
import type { Zone } from "../../../types/datetime/zone.ts";
import { TEXT } from "../../../types/type.ts";
import type { KernelCall } from "../../scalar.ts";
import { concatKernel } from "../../string/kernels.ts";
import { DayTables, positionsIn } from "../vectors/dates.ts";
import { constantArgument, datesOf, stepsInPeriod, timestampArgument, toLocal } from "../vectors/timestamps.ts";
import { type Source, timestampSubject } from "./patterns.ts";
import { outputTemplate, type Piece } from "./write.ts";

/** In microseconds: how long a source keeps its value, and after how long its values come round again. */
const CYCLES: Partial<Record<Source, { readonly step: number; readonly period?: number }>> = {
  date: { step: MICROS_PER_DAY },
  minute: { step: MICROS_PER_MINUTE, period: MICROS_PER_DAY },
  second: { step: MICROS_PER_SECOND, period: MICROS_PER_MINUTE },
  millisecond: { step: 1000, period: MICROS_PER_SECOND },
  microsecond: { step: 1, period: 1000 },
};

const textTables = new DayTables<Dictionary>();

function writePiece({ source, write }: Piece, key: string, local: PlainVector, call: KernelCall): Vector | undefined {
  const cycle = CYCLES[source];
  if (cycle === undefined) return undefined;
  const { step, period } = cycle;
  const steps = period === undefined ? datesOf(local, call) : stepsInPeriod(local, step, period, call);
  const table = textTables.covering(steps, key, call, (first, size, arena) => {
    const texts = Array.from({ length: size }, (_, at) => write(timestampSubject(BigInt(first + at) * BigInt(step))));
    return { values: vectorOf(texts, TEXT, arena), size };
  });
  return table && { form: "dictionary", codes: positionsIn(table, steps, call), dictionary: table.results };
}

/** A template of one piece, such as YYYY-MM, gives a dictionary. */
export function writeAll(call: KernelCall, zone: Zone): Vector | undefined {
  const template = constantArgument(call, 1, "text");
  const local = template ? toLocal(timestampArgument(call, 0), zone, call) : undefined;
  if (template === undefined || local === undefined) return undefined;
  const [first, ...rest] = outputTemplate(template).pieces.map((piece, at) =>
    writePiece(piece, `${at} ${template}`, local, call),
  );
  return rest.reduce(
    (left, right) =>
      left && right && concatKernel({ ...call, args: [left, right].map((side) => plain(side, call.rows, call.arena)) }),
    first,
  );
}
