// Zones of the IANA database, read through Intl.
import { daysFromCivil, SECONDS_PER_DAY, UNIX_DAYS_2000 } from "../calendar.ts";
import { formatOffset } from "../output.ts";
import { abbreviateLongName } from "./long-names.ts";
import { fixedRules, type ZoneRules } from "./rules.ts";

/** Answered without Intl, whose first use takes tens of milliseconds. */
const UTC_NAMES = "UTC UCT Universal Zulu".split(" ");
const GMT_NAMES = "GMT GMT0 GMT+0 GMT-0 Greenwich".split(" ");

/** The database's other names without an area. Intl knows more, such as PST, which are not zones to Postgres. */
const BARE_NAMES =
  `CET CST6CDT Cuba EET EST EST5EDT Egypt Eire GB GB-Eire HST Hongkong Iceland Iran Israel Jamaica Japan
  Kwajalein Libya MET MST MST7MDT NZ NZ-CHAT Navajo PRC PST8PDT Poland Portugal ROC ROK Singapore Turkey W-SU WET`.split(
    /\s+/,
  );

/** Every zone still kept local mean time then. */
const MEAN_TIME_INSTANT = daysFromCivil(1840, 1, 1) * SECONDS_PER_DAY;
/** A winter and a summer, to learn the names that a zone uses today. */
const RECENT_INSTANTS = [1, 7].map((month) => daysFromCivil(2025, month, 15) * SECONDS_PER_DAY);

export interface NamedRules {
  readonly name: string;
  readonly rules: ZoneRules;
}

function spelledIn(names: readonly string[], name: string): string | undefined {
  return names.find((each) => each.toLowerCase() === name.toLowerCase());
}

function formatter(timeZone: string, timeZoneName: "long" | "longOffset"): Intl.DateTimeFormat {
  return new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName, weekday: "narrow" });
}

function zoneText(format: Intl.DateTimeFormat, instant: number): string {
  const parts = format.formatToParts((instant + UNIX_DAYS_2000 * SECONDS_PER_DAY) * 1000);
  return parts.find((part) => part.type === "timeZoneName")?.value ?? "";
}

function intlRules(offsets: Intl.DateTimeFormat): ZoneRules {
  let longNames: Intl.DateTimeFormat | undefined;
  let recent: Map<string | undefined, number> | undefined;

  function offsetAt(instant: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /([+\u2212-])(\d+):(\d+):?(\d+)?/.exec(zoneText(offsets, instant)) ?? [];
    const magnitude = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
    return sign === "+" ? magnitude : 0 - magnitude;
  }

  function knownAbbreviation(instant: number): string | undefined {
    longNames ??= formatter(offsets.resolvedOptions().timeZone, "long");
    return abbreviateLongName(zoneText(longNames, instant));
  }

  function ownAbbreviations(): Map<string | undefined, number> {
    recent ??= new Map([
      ...RECENT_INSTANTS.map((instant) => [knownAbbreviation(instant), offsetAt(instant)] as const),
      ["LMT", offsetAt(MEAN_TIME_INSTANT)],
    ]);
    return recent;
  }

  function abbreviationAt(instant: number): string {
    const offset = offsetAt(instant);
    // Intl names no time before 1970, so those borrow today's name for the same offset.
    const borrowed = [...ownAbbreviations()].find(([, each]) => each === offset)?.[0];
    return knownAbbreviation(instant) ?? borrowed ?? formatOffset(offset).replaceAll(":", "");
  }

  return {
    changesFrom: MEAN_TIME_INSTANT,
    offsetAt,
    abbreviationAt,
    offsetNamed: (name) => ownAbbreviations().get(name),
  };
}

/** Intl answers an alias with its target's name, where Postgres keeps the alias and only settles its case. */
function capitalized(name: string, target: string): string {
  const words = [...target.split(/[/_-]/), "US", "GMT", "ACT", "LHI", "NSW"];
  return name.replace(
    /[a-z]+/gi,
    (word) => spelledIn(words, word) ?? word[0].toUpperCase() + word.slice(1).toLowerCase(),
  );
}

export function findIanaZone(name: string): NamedRules | undefined {
  const [, area, place] = /^(etc\/)?(.*)$/is.exec(name) ?? [];
  const universal = spelledIn([...UTC_NAMES, ...GMT_NAMES], place);
  if (universal !== undefined) {
    return {
      name: (area ? "Etc/" : "") + universal,
      rules: fixedRules(0, UTC_NAMES.includes(universal) ? "UTC" : "GMT"),
    };
  }
  const bare = spelledIn(BARE_NAMES, name);
  if (bare === undefined && !/^(?!systemv)[a-z]+\/[\w/+-]+$/i.test(name)) return undefined;
  try {
    const offsets = formatter(name, "longOffset");
    return { name: bare ?? capitalized(name, offsets.resolvedOptions().timeZone), rules: intlRules(offsets) };
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** Intl lists each zone under one name, so most older names of zones are missing, although they are accepted. */
export function ianaNames(): string[] {
  const fixed = [...UTC_NAMES, ...GMT_NAMES].flatMap((name) => [name, `Etc/${name}`]);
  return [...new Set([...fixed, ...BARE_NAMES, ...Intl.supportedValuesOf("timeZone")])].sort();
}
