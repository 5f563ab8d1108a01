import { viewOf } from "../../types/bytes.ts";
import { overflow, UNIX_EPOCH } from "../../types/datetime/timestamp.ts";
import { UUID_BYTES } from "../../types/string/uuid.ts";
import { addInterval } from "../datetime/arithmetic.ts";
import { zoneOf } from "../datetime/stamps.ts";
import { scalar } from "../scalar.ts";

/** Version 1 counts from the first day of the Gregorian calendar, which is this many microseconds before 1970. */
const GREGORIAN_MICROS = 12_219_292_800_000_000n;
/** Version 7 counts milliseconds in 48 bits, and their fractions in 12 more. */
const FRACTION_BITS = 12n;

function stamped(uuid: Uint8Array, version: number): Uint8Array {
  uuid[6] = (uuid[6] & 0x0f) | (version << 4);
  uuid[8] = (uuid[8] & 0x3f) | 0x80;
  return uuid;
}

function randomBytes(): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(UUID_BYTES));
}

let lastTick = 0n;

/** Those of one thread ascend, also within a millisecond. */
function timeOrdered(shiftMicros: (now: bigint) => bigint): Uint8Array {
  const clock = BigInt(Date.now()) << FRACTION_BITS;
  lastTick = clock > lastTick ? clock : lastTick + 1n;
  const millis = lastTick >> FRACTION_BITS;
  const shifted = (shiftMicros(millis * 1000n + UNIX_EPOCH) - UNIX_EPOCH) / 1000n;
  if (shifted !== BigInt.asUintN(48, shifted)) throw overflow("timestamp out of range for UUID version 7");
  const uuid = randomBytes();
  viewOf(uuid).setBigUint64(0, (shifted << 16n) | BigInt.asUintN(Number(FRACTION_BITS), lastTick));
  return stamped(uuid, 7);
}

/** Only the variant of RFC 9562 has versions. */
function versionOf(uuid: Uint8Array): number | null {
  return uuid[8] >> 6 === 2 ? uuid[6] >> 4 : null;
}

function timestampOf(uuid: Uint8Array): bigint | null {
  const head = viewOf(uuid).getBigUint64(0);
  if (versionOf(uuid) === 7) return (head >> 16n) * 1000n + UNIX_EPOCH;
  if (versionOf(uuid) !== 1) return null;
  const tenthsOfMicros = ((head & 0xfffn) << 48n) | (((head >> 16n) & 0xffffn) << 32n) | (head >> 32n);
  return tenthsOfMicros / 10n - GREGORIAN_MICROS + UNIX_EPOCH;
}

const VOLATILE = { volatility: "volatile" } as const;

export const UUID_FUNCTIONS = [
  ...["gen_random_uuid", "uuidv4"].map((name) => scalar(name, [], "uuid", () => stamped(randomBytes(), 4), VOLATILE)),
  scalar("uuidv7", [], "uuid", () => timeOrdered((now) => now), VOLATILE),
  scalar(
    "uuidv7",
    ["interval"],
    "uuid",
    (shift, context) => timeOrdered((now) => addInterval(now, shift, zoneOf(context))),
    { ...VOLATILE, argumentNames: ["shift"] },
  ),
  scalar("uuid_extract_version", ["uuid"], "int2", versionOf, { total: true }),
  scalar("uuid_extract_timestamp", ["uuid"], "timestamptz", timestampOf, { total: true }),
];
