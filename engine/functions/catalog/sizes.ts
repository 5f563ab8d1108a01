// A table's size is that of its files. An index takes no room: it only stands for a key.
import { Oid } from "../../catalog/system/oids.ts";
import { snapshotOf } from "../../catalog/system/shipment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { coefficientAt, decimalOf, formatDecimal, magnitudeOf, multiplyDecimals } from "../../types/number/decimal.ts";
import { parseNumeric } from "../../types/number/input.ts";
import type { Decimal, Numeric } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { type ScalarOptions, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { NAMES, STABLE } from "./options.ts";
import { requireDatabase, requireTablespace } from "./server.ts";

const SIZES: ScalarOptions = { ...STABLE, catalog: "sizes" };
const UNITS = ["bytes", "kB", "MB", "GB", "TB", "PB"];
/** A size is shown in the first unit in which it is below this. */
const SHOWN_MAX = 10240n;

function relationSize(oid: number, { environment }: CallContext): bigint | null {
  return snapshotOf(environment).classes.has(oid) ? BigInt(environment.catalog?.sizes?.get(oid) ?? 0) : null;
}

function emptyPart(oid: number, context: CallContext): bigint | null {
  return relationSize(oid, context) === null ? null : 0n;
}

function forkSize(oid: number, fork: string, context: CallContext): bigint | null {
  if (fork === "main") return relationSize(oid, context);
  if (["fsm", "vm", "init"].includes(fork)) return emptyPart(oid, context);
  const hint = 'Valid fork names are "main", "fsm", "vm", and "init".';
  throw new SqlError(SqlState.invalidParameterValue, "invalid fork name", { hint });
}

function totalSize({ environment }: CallContext): bigint {
  return BigInt([...(environment.catalog?.sizes?.values() ?? [])].reduce((sum, bytes) => sum + bytes, 0));
}

function databaseSize(which: string | number, context: CallContext): bigint {
  if ((typeof which === "string" ? requireDatabase(which, context.environment) : which) === Oid.database) {
    return totalSize(context);
  }
  throw new SqlError(SqlState.undefinedObject, `database with OID ${which} does not exist`);
}

function tablespaceSize(which: string | number, context: CallContext): bigint {
  const oid = typeof which === "string" ? requireTablespace(which) : which;
  return oid === Oid.defaultTablespace ? totalSize(context) : 0n;
}

function prettySize(size: Numeric): string {
  if (typeof size === "string") return `${size} ${UNITS.at(-1)}`;
  const bytes = coefficientAt(size, 0, "trunc");
  if (magnitudeOf(bytes) < SHOWN_MAX) return `${formatDecimal(size)} bytes`;
  for (let unit = 1; ; unit++) {
    const halves = magnitudeOf(bytes) >> BigInt(10 * unit - 1);
    const rounded = (halves + 1n) / 2n;
    if (rounded < SHOWN_MAX || unit === UNITS.length - 1) return `${bytes < 0n ? "-" : ""}${rounded} ${UNITS[unit]}`;
  }
}

function readSize(text: string): bigint {
  const [, number, unit] = /^\s*([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(.*?)\s*$/is.exec(text) ?? [];
  const power = /^b?$/i.test(unit) ? 0 : UNITS.findIndex((each) => each.toLowerCase() === unit?.toLowerCase());
  if (power < 0) throw new SqlError(SqlState.invalidParameterValue, `invalid size: "${text}"`);
  const bytes = coefficientAt(multiplyDecimals(parseNumeric(number) as Decimal, decimalOf(1024n ** BigInt(power))), 0);
  if (bytes !== BigInt.asIntN(64, bytes)) throw new SqlError(SqlState.numericValueOutOfRange, "bigint out of range");
  return bytes;
}

export const SIZE_FUNCTIONS: readonly Entry[] = [
  ...["relation", "table", "total_relation"].map((what) =>
    scalar(`pg_${what}_size`, ["regclass"], "int8", relationSize, SIZES),
  ),
  scalar("pg_relation_size", ["regclass", "text"], "int8", forkSize, SIZES),
  scalar("pg_indexes_size", ["regclass"], "int8", emptyPart, NAMES),
  ...(["oid", "name"] as const).flatMap((type) => [
    scalar("pg_database_size", [type], "int8", databaseSize, SIZES),
    scalar("pg_tablespace_size", [type], "int8", tablespaceSize, SIZES),
  ]),
  scalar("pg_size_pretty", ["int8"], "text", (bytes) => prettySize(decimalOf(bytes))),
  scalar("pg_size_pretty", ["numeric"], "text", prettySize),
  scalar("pg_size_bytes", ["text"], "int8", readSize),
];
