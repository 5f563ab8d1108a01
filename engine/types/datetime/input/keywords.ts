// The words of date and time input, other than zones.
import { DAY_NAMES, MONTH_NAMES } from "../calendar.ts";

export type Special = "epoch" | "infinity" | "-infinity";
/** What the next token holds. Of the unit letters that Postgres once took, such as `y`, only the error remains. */
export type Label = "julian" | "time" | "unit";

export type Keyword =
  | { readonly kind: "month"; readonly month: number }
  | { readonly kind: "relativeDay"; readonly days: number }
  | { readonly kind: "special"; readonly special: Special }
  | { readonly kind: "label"; readonly label: Label }
  | { readonly kind: "meridiem"; readonly afternoon: boolean }
  | { readonly kind: "era"; readonly bc: boolean }
  | { readonly kind: "weekday" | "now" | "midnight" | "daylight" | "noise" };

function spelled(words: string, keyword: Keyword): [string, Keyword][] {
  return words
    .toLowerCase()
    .split(" ")
    .map((word) => [word, keyword]);
}

export const KEYWORDS: ReadonlyMap<string, Keyword> = new Map([
  ...MONTH_NAMES.flatMap((name, index) => spelled(`${name} ${name.slice(0, 3)}`, { kind: "month", month: index + 1 })),
  ...spelled("sept", { kind: "month", month: 9 }),
  ...DAY_NAMES.flatMap((name) => spelled(`${name} ${name.slice(0, 3)}`, { kind: "weekday" })),
  ...spelled("tues weds thur thurs", { kind: "weekday" }),
  ...spelled("yesterday", { kind: "relativeDay", days: -1 }),
  ...spelled("today", { kind: "relativeDay", days: 0 }),
  ...spelled("tomorrow", { kind: "relativeDay", days: 1 }),
  ...spelled("epoch", { kind: "special", special: "epoch" }),
  ...spelled("infinity +infinity", { kind: "special", special: "infinity" }),
  ...spelled("-infinity", { kind: "special", special: "-infinity" }),
  ...spelled("j jd julian", { kind: "label", label: "julian" }),
  ...spelled("t", { kind: "label", label: "time" }),
  ...spelled("y m d h mm s dow doy isodow isoyear", { kind: "label", label: "unit" }),
  ...spelled("am", { kind: "meridiem", afternoon: false }),
  ...spelled("pm", { kind: "meridiem", afternoon: true }),
  ...spelled("ad", { kind: "era", bc: false }),
  ...spelled("bc", { kind: "era", bc: true }),
  ...spelled("now", { kind: "now" }),
  ...spelled("allballs", { kind: "midnight" }),
  ...spelled("dst", { kind: "daylight" }),
  ...spelled("at on", { kind: "noise" }),
]);
