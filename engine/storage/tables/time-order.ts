// How the parts of a table with a designated timestamp lie in time.
import { positionOf, type TableLayout } from "./layout.ts";
import { statisticsOf } from "./open-part.ts";
import { isFrame, type NewPart, type Part } from "./part.ts";

/** Bounds in microseconds, which are infinite where they are not known. */
export interface TimeSpan {
  readonly min: bigint | number;
  readonly max: bigint | number;
  readonly isSorted: boolean;
}

export function timeSpanOf(part: NewPart, layout: TableLayout): TimeSpan {
  const statistics = statisticsOf(part, layout, positionOf(layout, layout.timestamp as number));
  const { min = -Infinity, max = Infinity, ascends } = statistics;
  const isSorted = isFrame(part) ? ascends !== undefined : part.arranged === true;
  return { min: min as bigint | number, max: max as bigint | number, isSorted };
}

/**
 * Sorts parts by their first instant, and groups those that reach into one another.
 * Parts that only touch are kept apart if that leaves the rows of the shared instant in the order of writing.
 */
export function overlapping<Some extends Part>(parts: readonly Some[], layout: TableLayout): Some[][] {
  const spans = parts.map((part) => ({ part, ...timeSpanOf(part, layout) }));
  spans.sort((a, b) => Number(a.min > b.min) - Number(a.min < b.min) || a.part.order - b.part.order);
  const groups: Some[][] = [];
  let end: bigint | number = -Infinity;
  let lastOrder = -Infinity;
  for (const { part, min, max } of spans) {
    if (groups.length === 0 || min > end || (min === end && part.order > lastOrder)) {
      groups.push([]);
      lastOrder = part.order;
    }
    groups[groups.length - 1].push(part);
    end = max > end ? max : end;
    lastOrder = Math.max(lastOrder, part.order);
  }
  return groups;
}

/** The parts in an order that gives the rows in theirs, if there is one. */
export function inTimeOrder(parts: readonly Part[], layout: TableLayout): readonly Part[] | undefined {
  if (!parts.every((part) => timeSpanOf(part, layout).isSorted)) return undefined;
  const groups = overlapping(parts, layout);
  return groups.length === parts.length ? groups.flat() : undefined;
}
