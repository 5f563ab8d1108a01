// Intl has the IANA abbreviations of few zones, but a long name for nearly all, and these determine them.

/** By the long name without "Time" and its season: the standard abbreviation, then the daylight one. */
const ABBREVIATIONS: Readonly<Record<string, string>> = {
  Alaska: "AKST AKDT",
  "American Samoa": "SST",
  Atlantic: "AST ADT",
  "Australian Central": "ACST ACDT",
  "Australian Eastern": "AEST AEDT",
  "Australian Western": "AWST AWDT",
  British: "BST BST",
  Central: "CST CDT",
  "Central Africa": "CAT",
  "Central European": "CET CEST",
  "Central Indonesia": "WITA",
  Chamorro: "ChST",
  China: "CST CDT",
  Cuba: "CST CDT",
  "East Africa": "EAT",
  Eastern: "EST EDT",
  "Eastern European": "EET EEST",
  "Eastern Indonesia": "WIT",
  "Greenwich Mean": "GMT",
  "Hawaii-Aleutian": "HST HDT",
  "Hong Kong": "HKT HKST",
  India: "IST",
  Irish: "IST",
  Israel: "IST IDT",
  Japan: "JST JDT",
  Korean: "KST KDT",
  "Mexican Pacific": "MST MDT",
  Moscow: "MSK MSD",
  Mountain: "MST MDT",
  "New Zealand": "NZST NZDT",
  Newfoundland: "NST NDT",
  Pacific: "PST PDT",
  Pakistan: "PKT PKST",
  Philippine: "PST PDT",
  Samoa: "SST",
  "South Africa": "SAST",
  Taipei: "CST CDT",
  Taiwan: "CST CDT",
  "West Africa": "WAT",
  "Western European": "WET WEST",
  "Western Indonesia": "WIB",
  Yukon: "MST",
};

/** Undefined for a time that the database only knows by its offset. */
export function abbreviateLongName(longName: string): string | undefined {
  const [, region, season] = /^(.*?)(?: Standard| (Daylight|Summer))? Time$/.exec(longName) ?? [];
  return ABBREVIATIONS[region]?.split(" ")[season === undefined ? 0 : 1];
}
