import { expect, it } from "vitest";
import { callOnText, inZone } from "./testing/call.ts";

const IN_ZONE = "interval,timestamptz,text,timestamptz,interval";

it.each<[topic: string, types: string, args: (string | null)[], expected: string | null]>([
  ["starts weeks on Monday", "interval,timestamp", ["1 week", "2024-06-02 23:00"], "2024-05-27 00:00:00"],
  ["rounds down before the origin", "interval,timestamp", ["5 min", "1999-12-31 23:59"], "1999-12-31 23:55:00"],
  ["counts months from January 2000", "interval,date", ["5 mon", "2000-12-31"], "2000-11-01"],
  ["takes an origin", "interval,date,date", ["1 week", "2024-06-04", "2017-12-31"], "2024-06-02"],
  ["takes the month of an origin", "interval,date,date", ["1 year", "2024-02-01", "2001-04-01"], "2023-04-01"],
  ["takes an offset", "interval,timestamp,interval", ["1 day", "2024-06-02 05:00", "6 h"], "2024-06-01 06:00:00"],
  ["ignores the session's zone", "interval,timestamptz", ["1 day", "2024-06-02 01:00+00"], "2024-06-02 09:00:00+09"],
  [
    "follows a given zone",
    IN_ZONE,
    ["1 day", "2024-03-31 12:00+02", "Europe/Oslo", null, null],
    "2024-03-31 08:00:00+09",
  ],
  [
    "never starts late in a repeated hour",
    IN_ZONE,
    ["1 h", "2024-10-27 02:30+02", "Europe/Oslo", null, null],
    "2024-10-27 09:00:00+09",
  ],
  ["is NULL without a zone", IN_ZONE, ["1 day", "2024-01-01", null, null, null], null],
  ["keeps infinity", "interval,date", ["1 mon", "-infinity"], "-infinity"],
  ["buckets integers", "int4,int4,int4", ["10", "-1", "3"], "-7"],
  ["refuses a bucket below the type's range", "int2,int2", ["1000", "-32768"], "error 22008"],
  ["refuses months with days", "interval,timestamp", ["1 mon 1 day", "2024-01-01"], "error 22023"],
  ["refuses an empty width", "interval,timestamp", ["0", "2024-01-01"], "error 22023"],
  ["refuses hours for dates", "interval,date", ["36 h", "2024-01-01"], "error 22023"],
])("time_bucket %s", (_topic, types, args, expected) => {
  expect(callOnText(`time_bucket(${types})`, args, inZone("Asia/Tokyo"))).toBe(expected);
});
