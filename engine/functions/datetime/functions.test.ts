// The expected results are those of Postgres 18.
import { describe, expect, it } from "vitest";
import { callOnText, inZone } from "./testing/call.ts";

type Case = [key: string, args: (string | null)[], expected: string | null];

const TOPICS: [topic: string, zone: string, cases: Case[]][] = [
  [
    "arithmetic",
    "UTC",
    [
      ["+(timestamp,interval)", ["2023-01-31 10:00", "1 mon 1 day"], "2023-03-01 10:00:00"],
      ["-(timestamp,interval)", ["2024-02-29", "1 year"], "2023-02-28 00:00:00"],
      ["+(timestamp,interval)", ["294276-12-31", "1 day"], "error 22008"],
      ["+(timestamp,interval)", ["infinity", "-infinity"], "error 22008"],
      ["-(timestamp,timestamp)", ["2020-01-01", "2020-03-01 06:00"], "-60 days -06:00:00"],
      ["-(timestamp,timestamp)", ["infinity", "2020-01-01"], "infinity"],
      ["+(date,int4)", ["0001-12-31 BC", "1"], "0001-01-01"],
      ["-(date,date)", ["infinity", "2020-01-01"], "error 22008"],
      ["+(date,timetz)", ["2020-05-05", "01:00+05:30"], "2020-05-04 19:30:00+00"],
      ["-(time,interval)", ["00:10", "1 day 00:20"], "23:50:00"],
      ["*(interval,float8)", ["1 mon 1 day 1 sec", "0.35"], "10 days 20:24:00.35"],
      ["/(interval,float8)", ["-7 mon", "4"], "-1 mons -22 days -12:00:00"],
      ["/(interval,float8)", ["1 day", "0"], "error 22012"],
    ],
  ],
  [
    "daylight saving",
    "America/New_York",
    [
      ["+(timestamptz,interval)", ["2024-03-09 12:00", "1 day"], "2024-03-10 12:00:00-04"],
      ["+(timestamptz,interval)", ["2024-03-09 12:00", "24 hours"], "2024-03-10 13:00:00-04"],
      ["+(timestamptz,interval)", ["2024-03-09 02:30", "1 day"], "2024-03-10 03:30:00-04"],
      ["timestamptz(timestamp)", ["2024-11-03 01:30"], "2024-11-03 01:30:00-05"],
      ["date(timestamptz)", ["2024-01-01 03:00+00"], "2023-12-31"],
      ["date_trunc(text,timestamptz)", ["hour", "2024-11-03 01:30-04"], "2024-11-03 01:00:00-04"],
      ["date_trunc(text,timestamptz)", ["day", "2024-11-03 23:00"], "2024-11-03 00:00:00-04"],
      ["date_trunc(text,timestamptz,text)", ["day", "2018-11-04 12:00", "America/Sao_Paulo"], "2018-11-03 23:00:00-04"],
      [
        "date_add(timestamptz,interval,text)",
        ["2024-03-30 12:00+01", "1 day", "Europe/Oslo"],
        "2024-03-31 06:00:00-04",
      ],
      ["age(timestamptz,timestamptz)", ["2024-03-11", "2024-03-09"], "2 days"],
    ],
  ],
  [
    "time zones",
    "UTC",
    [
      ["timezone(text,timestamptz)", ["Asia/Kathmandu", "2024-01-01"], "2024-01-01 05:45:00"],
      ["timezone(text,timestamptz)", ["+2", "2024-01-01"], "2023-12-31 22:00:00"],
      ["timezone(text,timestamp)", ["pdt", "2024-01-01"], "2024-01-01 07:00:00+00"],
      ["timezone(text,timestamp)", ["Atlantis", "2024-01-01"], "error 22023"],
      ["timezone(interval,timestamptz)", ["2 hours", "2024-01-01"], "2024-01-01 02:00:00"],
      ["timezone(interval,timestamptz)", ["1 day", "2024-01-01"], "error 22023"],
      ["timezone(interval,timetz)", ["-3 hours", "01:00+02"], "20:00:00-03"],
    ],
  ],
  [
    "truncation and bins",
    "UTC",
    [
      ["date_trunc(text,timestamp)", ["week", "2023-01-01 09:00"], "2022-12-26 00:00:00"],
      ["date_trunc(text,timestamp)", ["century", "2000-06-01"], "1901-01-01 00:00:00"],
      ["date_trunc(text,timestamp)", ["decade", "0004-06-01 BC"], "0011-01-01 00:00:00 BC"],
      ["date_trunc(text,timestamp)", ["milliseconds", "1969-12-31 23:59:59.9999"], "1969-12-31 23:59:59.999"],
      ["date_trunc(text,timestamp)", ["fortnight", "2020-01-01"], "error 22023"],
      ["date_trunc(text,interval)", ["quarter", "-17 mon 3 days"], "-1 years -3 mons"],
      ["date_trunc(text,interval)", ["week", "9 days"], "error 0A000"],
      ["date_bin(interval,timestamp,timestamp)", ["7 min", "1999-12-31 23:50", "2000-01-01"], "1999-12-31 23:46:00"],
      ["date_bin(interval,timestamp,timestamp)", ["1 mon", "2020-01-01", "2000-01-01"], "error 0A000"],
      ["date_bin(interval,timestamp,timestamp)", ["0", "2020-01-01", "2000-01-01"], "error 22008"],
    ],
  ],
  [
    "fields",
    "America/St_Johns",
    [
      ["extract(text,timestamp)", ["second", "2020-01-01 00:00:07.25"], "7.250000"],
      ["extract(text,timestamp)", ["epoch", "1969-12-31 23:59:59.5"], "-0.500000"],
      ["extract(text,timestamp)", ["julian", "2020-01-01 08:00"], "2458850.33333333333333333333"],
      ["extract(text,timestamp)", ["timezone", "2020-01-01"], "error 0A000"],
      ["extract(text,timestamp)", ["year", "-infinity"], "-Infinity"],
      ["extract(text,timestamp)", ["month", "infinity"], null],
      ["extract(text,timestamptz)", ["timezone_minute", "2020-01-01"], "-30"],
      ["extract(text,date)", ["week", "2021-01-03"], "53"],
      ["extract(text,date)", ["isoyear", "2024-12-30"], "2025"],
      ["extract(text,date)", ["century", "0100-01-01 BC"], "-1"],
      ["extract(text,date)", ["hour", "2020-01-01"], "error 0A000"],
      ["date_part(text,date)", ["hour", "2020-01-01"], "0"],
      ["extract(text,time)", ["hour", "24:00"], "24"],
      ["extract(text,timetz)", ["epoch", "01:00+02"], "-3600.000000"],
      ["extract(text,interval)", ["epoch", "1 year 1 mon 1 day"], "34236000.000000"],
      ["extract(text,interval)", ["quarter", "-4 mon"], "-2"],
      ["date_part(text,interval)", ["ms", "-1.0015 sec"], "-1001.5"],
    ],
  ],
  [
    "intervals",
    "UTC",
    [
      ["age(timestamp,timestamp)", ["2023-03-01", "2020-01-31 06:00"], "3 years 1 mon 18:00:00"],
      ["age(timestamp,timestamp)", ["2020-02-29", "2021-03-28"], "-1 years -28 days"],
      ["justify_hours(interval)", ["3 days -30 hours"], "1 day 18:00:00"],
      ["justify_days(interval)", ["-2 mon 35 days"], "-25 days"],
      ["justify_interval(interval)", ["1 mon -1 sec"], "29 days 23:59:59"],
      ["justify_hours(interval)", ["2147483647 days 24 hours"], "error 22008"],
      ["isfinite(interval)", ["-infinity"], "f"],
    ],
  ],
  [
    "overlaps",
    "UTC",
    [
      ["overlaps(time,time,time,time)", ["1:00", "2:00", "2:00", "3:00"], "f"],
      ["overlaps(time,time,time,time)", ["3:00", "1:00", "2:00", null], "t"],
      ["overlaps(time,time,time,time)", ["1:00", "2:00", "3:00", null], null],
      ["overlaps(time,interval,time,interval)", ["1:00", "0", "1:00", "0"], "t"],
    ],
  ],
  [
    "construction",
    "UTC",
    [
      ["make_date(int4,int4,int4)", ["-5", "2", "29"], "0005-02-29 BC"],
      ["make_date(int4,int4,int4)", ["2023", "2", "29"], "error 22008"],
      ["make_time(int4,int4,float8)", ["23", "59", "60"], "24:00:00"],
      ["make_time(int4,int4,float8)", ["1", "1", "NaN"], "error 22008"],
      [
        "make_timestamptz(int4,int4,int4,int4,int4,float8,text)",
        ["2020", "1", "1", "0", "0", "0.5", "+2"],
        "2019-12-31 22:00:00.5+00",
      ],
      [
        "make_interval(int4,int4,int4,int4,int4,int4,float8)",
        ["1", "-1", "2", "-1", "25", "0", "0.0000015"],
        "11 mons 13 days 25:00:00.000002",
      ],
      ["to_timestamp(float8)", ["-0.25"], "1969-12-31 23:59:59.75+00"],
      ["to_timestamp(float8)", ["1e13"], "error 22008"],
    ],
  ],
  [
    "series",
    "UTC",
    [
      [
        "generate_series(timestamp,timestamp,interval)",
        ["2023-01-31", "2023-03-31", "1 mon"],
        "2023-01-31 00:00:00, 2023-02-28 00:00:00, 2023-03-28 00:00:00",
      ],
      [
        "generate_series(timestamp,timestamp,interval)",
        ["2023-01-02", "2023-01-01", "-1 day"],
        "2023-01-02 00:00:00, 2023-01-01 00:00:00",
      ],
      ["generate_series(timestamp,timestamp,interval)", ["2023-01-01", "2023-01-02", "1 mon -30 days"], "error 22023"],
      [
        "generate_series(timestamptz,timestamptz,interval,text)",
        ["2024-03-31", "2024-04-01", "1 day", "Europe/Oslo"],
        "2024-03-31 00:00:00+00, 2024-03-31 23:00:00+00",
      ],
    ],
  ],
];

describe.each(TOPICS)("%s", (_topic, zone, cases) => {
  it.each(cases)("%s of %j", (key, args, expected) => {
    expect(callOnText(key, args, inZone(zone))).toBe(expected);
  });
});
