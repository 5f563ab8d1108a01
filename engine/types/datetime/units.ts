// The units of interval input, `extract` and `date_trunc`, in all their spellings.

const SPELLINGS = {
  microsecond: "us usec usecs usecond useconds",
  millisecond: "ms msec msecs msecond mseconds",
  second: "s sec secs seconds",
  minute: "m min mins minutes",
  hour: "h hr hrs hours",
  day: "d days",
  week: "w weeks",
  month: "mon mons months",
  quarter: "qtr",
  year: "y yr yrs years",
  decade: "dec decs decades",
  century: "c cent centuries",
  millennium: "mil mils millennia",
  timezone: "timezone",
  timezone_hour: "timezone_hour",
  timezone_minute: "timezone_minute",
};

export type Unit = keyof typeof SPELLINGS;

/** Postgres compares no more, which is why both "millisecon" and "milliseconds" are units. */
const SIGNIFICANT_LETTERS = 10;

const UNITS = new Map(
  Object.entries(SPELLINGS).flatMap(([unit, others]) =>
    [unit, ...others.split(" ")].map((word) => [word.slice(0, SIGNIFICANT_LETTERS), unit as Unit] as const),
  ),
);

/** `word` is in lowercase. */
export function findUnit(word: string): Unit | undefined {
  return UNITS.get(word.slice(0, SIGNIFICANT_LETTERS));
}
