// Preimages under casts between dates and timestamps, `date_trunc` and `extract(year …)`, worked out in local time.
import type { Environment } from "../../environment.ts";
import { addMonths, civilFromDays, daysFromCivil, mondayOf, SECONDS_PER_DAY } from "../../types/datetime/calendar.ts";
import {
  DAY,
  daysOf,
  floorTo,
  instantOf,
  localOf,
  SECOND,
  secondsOf,
  timestampOf,
} from "../../types/datetime/timestamp.ts";
import { findUnit, type Unit } from "../../types/datetime/units.ts";
import { sessionZone, type Zone } from "../../types/datetime/zone.ts";
import type { Datum } from "../../types/value.ts";
import type { Expr } from "../expr.ts";
import { functionName } from "../print-expr.ts";
import { ceilingOf, isScalar, type Operand, type Preimage } from "./preimage.ts";

type Period = readonly [start: bigint, end: bigint];

const TIME_TYPES = new Set(["date", "timestamp", "timestamptz"]);
/** Well inside every type's range, so that no bound overflows. */
const [YEAR_MIN, YEAR_MAX] = [1, 9999];
const STEPS: Partial<Record<Unit, bigint>> = { second: SECOND, minute: 60n * SECOND, hour: 3600n * SECOND, day: DAY };
const MONTHS: Partial<Record<Unit, number>> = { month: 1, quarter: 3, year: 12 };

function newYear(year: number): bigint {
  return timestampOf(daysFromCivil(year, 1, 1));
}

/** Near a change of offset, local time and instants are not in the same order. */
function isSteadyAround(moment: bigint, zone: Zone): boolean {
  const offsetAfter = (days: number): number => zone.offsetAt(secondsOf(moment) + days * SECONDS_PER_DAY);
  return [-2, -1, 1, 2].every((days) => offsetAfter(days) === offsetAfter(0));
}

function toLocal(value: Datum, type: string, zone: Zone): bigint | undefined {
  const moment = type === "date" ? timestampOf(value as number) : (value as bigint);
  if (moment < newYear(YEAR_MIN) || moment > newYear(YEAR_MAX)) return undefined;
  if (type !== "timestamptz") return moment;
  return isSteadyAround(moment, zone) ? localOf(moment, zone) : undefined;
}

/** The least value of the type that is not before a local time. */
function fromLocal(local: bigint, type: string, zone: Zone): Datum {
  if (type === "date") return daysOf(local + DAY - 1n);
  return type === "timestamp" ? local : instantOf(local, zone);
}

function periodAround(local: bigint, unit: Unit): Period | undefined {
  const [step, months] = [STEPS[unit], MONTHS[unit]];
  if (step !== undefined) return [floorTo(local, step), floorTo(local, step) + step];
  const days = daysOf(local);
  if (unit === "week") return [timestampOf(mondayOf(days)), timestampOf(mondayOf(days) + 7)];
  if (months === undefined) return undefined;
  const { year, month } = civilFromDays(days);
  const first = daysFromCivil(year, month - ((month - 1) % months), 1);
  return [timestampOf(first), timestampOf(addMonths(first, months))];
}

/** The local times that a cast or a call maps to `value`. */
function localPeriod(expr: Expr, value: Datum, zone: Zone): Period | undefined {
  const local = TIME_TYPES.has(expr.type.name) ? toLocal(value, expr.type.name, zone) : undefined;
  if (expr.kind === "cast") {
    if (local === undefined || !isScalar(expr) || expr.type.modifier !== undefined) return undefined;
    return [local, local + (expr.type.name === "date" ? DAY : 1n)];
  }
  const [field] = expr.args;
  if (expr.kind !== "call" || expr.args.length !== 2 || field.kind !== "constant") return undefined;
  const name = functionName(expr.function);
  const unit = typeof field.value === "string" ? findUnit(field.value.toLowerCase()) : undefined;
  if (name === "date_trunc") {
    const period = local === undefined || unit === undefined ? undefined : periodAround(local, unit);
    return period && (period[0] === local ? period : [period[1], period[1]]);
  }
  const rounded = unit === "year" && (name === "extract" || name === "date_part") ? ceilingOf(value) : undefined;
  if (rounded === undefined || rounded.ceiling < YEAR_MIN || rounded.ceiling > YEAR_MAX) return undefined;
  const year = Number(rounded.ceiling);
  return [newYear(year), newYear(rounded.exact ? year + 1 : year)];
}

function inOperandType(operand: Operand, period: Period, zone: Zone): Preimage {
  const type = operand.type.name;
  const [start, end] = period.map((local) => fromLocal(local, type, zone));
  const isOneValue = BigInt(end as number | bigint) - BigInt(start as number | bigint) === 1n;
  return isOneValue ? { kind: "value", operand, value: start } : { kind: "range", operand, start, end };
}

export function timePreimage(expr: Expr, value: Datum, environment: Environment): Preimage | undefined {
  const operand = expr.args.at(-1);
  if (!isScalar(operand) || !TIME_TYPES.has(operand.type.name)) return undefined;
  const zone = sessionZone(environment);
  const period = localPeriod(expr, value, zone);
  if (period === undefined) return undefined;
  if (operand.type.name === "timestamptz" && !period.every((local) => isSteadyAround(local, zone))) return undefined;
  return inOperandType(operand, period, zone);
}
