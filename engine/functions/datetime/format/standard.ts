// Templates as the SQL standard reads them, for JSON paths: strictly, and with the template deciding the type.
import { SqlError, SqlState } from "../../../errors.ts";
import {
  checkedDate,
  checkedTimestamp,
  roundMicros,
  SECOND,
  secondsOf,
  timestampOf,
} from "../../../types/datetime/timestamp.ts";
import type { Zone } from "../../../types/datetime/zone.ts";
import type { Datum } from "../../../types/value.ts";
import { momentOf } from "./read.ts";
import { scanStrictly } from "./scan.ts";
import { templateCompiler } from "./template.ts";

export type MomentType = "date" | "time" | "timetz" | "timestamp" | "timestamptz";

export interface TypedMoment {
  readonly type: MomentType;
  readonly value: Datum;
  /** Seconds east of UTC, if the text names a zone. */
  readonly offset?: number;
}

const ZONE_PATTERN = /^(TZ|OF)/;
const TIME_PATTERN = /^(HH|MI|SS|MS|US|FF|[AP]\.?M)/;

function malformed(message: string): SqlError {
  return new SqlError(SqlState.invalidDatetimeFormat, message);
}

const standardTemplate = templateCompiler((nodes) => {
  const patterns = nodes.flatMap((node) => (node.kind === "field" && node.pattern !== "FX" ? [node.pattern] : []));
  return {
    nodes,
    dated: patterns.some((pattern) => !ZONE_PATTERN.test(pattern) && !TIME_PATTERN.test(pattern)),
    timed: patterns.some((pattern) => TIME_PATTERN.test(pattern)),
    zoned: patterns.some((pattern) => ZONE_PATTERN.test(pattern)),
  };
});

/** Any text but the standard's few separators must be in quotes. */
export function checkStandardTemplate(template: string): void {
  for (const node of standardTemplate(template).nodes) {
    if (node.kind === "field" || node.quoted || "-./,':; ".includes(node.character)) continue;
    throw malformed(`invalid datetime format separator: "${node.character}"`);
  }
}

export function readStandard(text: string, template: string, session: Zone): TypedMoment {
  const { nodes, dated, timed, zoned } = standardTemplate(template);
  const { days, time, zone, precision = 6 } = momentOf(scanStrictly(text, nodes, session), text, session);
  if (!dated && !timed) throw malformed("datetime format is not dated and not timed");
  if (!timed && zoned) throw malformed("datetime format is zoned but not timed");
  if (!timed) return { type: "date", value: checkedDate(days) };

  const local = timestampOf(days, time);
  const offset = zoned ? zone.offsetOfLocal(secondsOf(local)) : undefined;
  if (dated) {
    const value = roundMicros(checkedTimestamp(local - BigInt(offset ?? 0) * SECOND), precision);
    return { type: zoned ? "timestamptz" : "timestamp", value, offset };
  }
  const microseconds = roundMicros(BigInt(time), precision);
  if (offset === undefined) return { type: "time", value: microseconds };
  return { type: "timetz", value: { microseconds, offset }, offset };
}
