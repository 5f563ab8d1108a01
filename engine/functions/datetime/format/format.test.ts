// The expected results are those of Postgres 18.
import { describe, expect, it } from "vitest";
import { callOnText, inZone } from "../testing/call.ts";

type Case = [key: string, args: (string | null)[], expected: string | null];

const TOPICS: [topic: string, zone: string, cases: Case[]][] = [
  [
    "to_char",
    "Asia/Kolkata",
    [
      [
        "to_char(timestamp,text)",
        ["2021-01-03 00:05:09.12", "Day, FMMonth FMDDth YYYY HH12:MI:SS.MS a.m."],
        "Sunday   , January 3rd 2021 12:05:09.120 a.m.",
      ],
      [
        "to_char(timestamp,text)",
        ["2021-01-03", "IYYY-IW-ID IDDD WW W D DDD Q CC J"],
        "2020-53-7 371 01 1 1 003 1 21 2459218",
      ],
      ["to_char(timestamp,text)", ["0044-03-15 BC", "Y,YYY FMYYYY YY bc CC rm."], "0,044 44 44 bc -01 iii ."],
      [
        "to_char(timestamp,text)",
        ["2020-11-12 13:00", "DDTH MMth HH24th SSSS TMDAY."],
        "12TH 11th 13th 46800 THURSDAY.",
      ],
      ["to_char(timestamp,text)", ["2020-01-01", '"Day \\"DD\\"" \\"DD\\"'], 'Day "DD" "01"'],
      ["to_char(timestamp,text)", ["2020-01-01", ""], null],
      ["to_char(timestamp,text)", ["infinity", "YYYY"], null],
      ["to_char(timestamptz,text)", ["2020-01-01", "TZ tz OF FMOF TZH:TZM"], "IST ist +05:30 +5:30 +05:30"],
      ["to_char(interval,text)", ["-100:02:03.5", "HH24 HH12 MI SS FF1"], "-100 -04 -02 -03 -5"],
      ["to_char(interval,text)", ["1 year 2 mon 3 days", "YYYY MM DD DDD RM."], "0001 02 03 423 II  ."],
      ["to_char(interval,text)", ["1 day", "Day"], "error 22007"],
    ],
  ],
  [
    "to_date",
    "UTC",
    [
      ["to_date(text,text)", ["20240229", "YYYYMMDD"], "2024-02-29"],
      ["to_date(text,text)", ["  5 / march / 69", "DD-Month-YY"], "2069-03-05"],
      ["to_date(text,text)", ["1st xii 70", "DDth rm YY"], "1970-12-01"],
      ["to_date(text,text)", ["2020-53-7", "IYYY-IW-ID"], "2021-01-03"],
      ["to_date(text,text)", ["2024 366", "YYYY DDD"], "2024-12-31"],
      ["to_date(text,text)", ["2023 366", "YYYY DDD"], "error 22008"],
      ["to_date(text,text)", ["20 00", "CC YY"], "2000-01-01"],
      ["to_date(text,text)", ["44 BC", "YYYY BC"], "0044-01-01 BC"],
      ["to_date(text,text)", ["2460000", "J"], "2023-02-24"],
      ["to_date(text,text)", ["2023-02-29", "YYYY-MM-DD"], "error 22008"],
      ["to_date(text,text)", ["2020 10", "YYYY IW"], "error 22007"],
      ["to_date(text,text)", ["202", "YYYYMM"], "error 22007"],
      ["to_date(text,text)", ["Jan 2", "Mon MM"], "error 22007"],
      ["to_date(text,text)", ["Smarch", "Month"], "error 22007"],
      ["to_date(text,text)", ["2020  JAN", "FXYYYY MON"], "error 22007"],
    ],
  ],
  [
    "to_timestamp",
    "Europe/Oslo",
    [
      ["to_timestamp(text,text)", ["2020-06-01 12:30 am", "YYYY-MM-DD HH:MI am"], "2020-06-01 00:30:00+02"],
      ["to_timestamp(text,text)", ["2020 13", "YYYY HH"], "error 22007"],
      ["to_timestamp(text,text)", ["2020 7.3", "YYYY SS.MS"], "2020-01-01 00:00:07.3+01"],
      ["to_timestamp(text,text)", ["2020 7.126", "YYYY SS.FF2"], "2020-01-01 00:00:07.13+01"],
      ["to_timestamp(text,text)", ["2020 -03:30", "YYYY TZH:TZM"], "2020-01-01 04:30:00+01"],
      ["to_timestamp(text,text)", ["2020 PST", "YYYY TZ"], "2020-01-01 09:00:00+01"],
      ["to_timestamp(text,text)", ["2020 +16", "YYYY OF"], "error 22009"],
      ["to_timestamp(text,text)", ["2020T86399", 'YYYY"T"SSSSS'], "2020-01-01 23:59:59+01"],
    ],
  ],
];

describe.each(TOPICS)("%s", (_topic, zone, cases) => {
  it.each(cases)("%s of %j", (key, args, expected) => {
    expect(callOnText(key, args, inZone(zone))).toBe(expected);
  });
});
