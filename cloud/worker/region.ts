import { REGION_HEADER, REGIONS, type Region } from "../protocol.ts";
import { badRequest } from "./responses.ts";

const DEFAULT_REGION: Region = "enam";

/** For each continent, its regions from west to east, and the longitude between them. */
const CONTINENTS: Readonly<Record<string, readonly [west: Region, longitude?: number, east?: Region]>> = {
  NA: ["wnam", -100, "enam"],
  SA: ["sam"],
  EU: ["weur", 15, "eeur"],
  AS: ["me", 60, "apac"],
  OC: ["oc"],
  AF: ["afr"],
};

/** The region that the caller names, or else the one where Cloudflare places the caller. */
export function regionOf({ headers, cf }: Request): Region {
  const named = headers.get(REGION_HEADER);
  if (named !== null) {
    const region = REGIONS.find((each) => each === named);
    if (region === undefined) throw badRequest(`unknown region "${named}"`, `The regions are ${REGIONS.join(", ")}.`);
    return region;
  }
  const [west, boundary = Infinity, east = west] = CONTINENTS[String(cf?.continent)] ?? [DEFAULT_REGION];
  return Number(cf?.longitude) < boundary ? west : east;
}
