// The expected results are those of Postgres 18.
import { describe, expect, it } from "vitest";
import { inZone, outcome } from "../../functions/datetime/testing/call.ts";
import { compareValues, definitionOf, formatValue, parseValue } from "../registry.ts";
import type { ScalarTypeName } from "../type.ts";

const SPELLINGS: [name: ScalarTypeName, zone: string, cases: [text: string, expected: string][]][] = [
  [
    "date",
    "UTC",
    [
      ["January 8, 1999", "1999-01-08"],
      ["1/8/99", "1999-01-08"],
      ["08-Jan-1999", "1999-01-08"],
      ["19990108", "1999-01-08"],
      ["1999.008", "1999-01-08"],
      ["J2451187", "1999-01-08"],
      ["March 15, 44 BC", "0044-03-15 BC"],
      ["epoch", "1970-01-01"],
      ["4714-11-23 BC", "error 22008"],
      ["2023-02-29", "error 22008"],
      ["13/1/2020", "error 22008"],
      ["soon", "error 22007"],
    ],
  ],
  [
    "time",
    "UTC",
    [
      ["040506.5", "04:05:06.5"],
      ["4:05 pm", "16:05:00"],
      ["12:00 am", "00:00:00"],
      ["23:59:60", "24:00:00"],
      ["allballs", "00:00:00"],
      ["24:00:01", "error 22008"],
    ],
  ],
  [
    "timetz",
    "UTC",
    [
      ["04:05-0830", "04:05:00-08:30"],
      ["04:05 PST", "04:05:00-08"],
      ["2020-07-01 04:05 America/New_York", "04:05:00-04"],
      ["04:05+16", "error 22009"],
    ],
  ],
  [
    "timestamp",
    "UTC",
    [
      ["2020-01-01T10:20:30.1234567Z", "2020-01-01 10:20:30.123457"],
      ["2020-01-01 24:00", "2020-01-02 00:00:00"],
      ["Wed Dec 17 07:37:16 1997 PST", "1997-12-17 07:37:16"],
      ["20200101T102030", "2020-01-01 10:20:30"],
      ["-infinity", "-infinity"],
      ["294277-01-01", "error 22008"],
    ],
  ],
  [
    "timestamptz",
    "America/New_York",
    [
      ["2024-03-10 02:30", "2024-03-10 03:30:00-04"],
      ["2024-11-03 01:30", "2024-11-03 01:30:00-05"],
      ["1800-01-01 00:00+00", "1799-12-31 19:03:58-04:56:02"],
      ["2500-07-01 12:00 UTC", "2500-07-01 08:00:00-04"],
      ["2020-01-01 00:00 Australia/Lord_Howe", "2019-12-31 08:00:00-05"],
      ["2020-01-01 00:00 UTC+3", "2019-12-31 22:00:00-05"],
      ["2020-01-01 00:00 Mars/Olympus", "error 22023"],
    ],
  ],
  [
    "interval",
    "UTC",
    [
      ["1.5 years 1.5 months 1.5 weeks", "1 year 7 mons 25 days 12:00:00"],
      ["@ 1 day 2 hours ago", "-1 days -02:00:00"],
      ["-1-2 +3 -4:05:06", "-1 years -2 mons +3 days -04:05:06"],
      ["P1Y2M3DT4H5M6.5S", "1 year 2 mons 3 days 04:05:06.5"],
      ["P0001-02-03T04:05:06", "1 year 2 mons 3 days 04:05:06"],
      ["100:30.5", "error 22015"],
      ["-infinity", "-infinity"],
      ["2147483648 days", "error 22015"],
      ["1 day 1 day", "error 22007"],
    ],
  ],
];

describe.each(SPELLINGS)("%s in %s", (name, zone, cases) => {
  const type = { name };
  const environment = inZone(zone);

  it.each(cases)("reads %j", (text, expected) => {
    expect(outcome(() => formatValue(parseValue(text, type, environment), type, environment))).toBe(expected);
  });

  it("gets its values back from their text and their binary form", () => {
    const { send, receive } = definitionOf(type);
    for (const [text, shown] of cases.filter(([, expected]) => !expected.startsWith("error"))) {
      const value = parseValue(text, type, environment);
      expect(parseValue(shown, type, environment)).toEqual(value);
      expect(receive(send(value, type), type)).toEqual(value);
    }
  });
});

it("reads relative days in the session's zone", () => {
  const environment = inZone("America/Denver");
  const type = { name: "date" } as const;
  expect(formatValue(parseValue("tomorrow", type, environment), type, environment)).toBe("2024-07-01");
});

it.each([
  ["interval", "1 mon", "720 hours", 0],
  ["interval", "1 day", "24:00:01", -1],
  ["timetz", "12:00+01", "11:30+00", -1],
  ["timetz", "11:00+00", "12:00+01", 1],
] as const)("orders %s %j and %j alike by value and by key", (name, left, right, expected) => {
  const type = { name };
  const [a, b] = [left, right].map((text) => parseValue(text, type, inZone("UTC")));
  const [first, second] = [a, b].map((value) => definitionOf(type).key?.(value, type) ?? new Uint8Array());
  expect(compareValues(a, b, type)).toBe(expected);
  expect(Buffer.compare(first, second)).toBe(expected);
});
