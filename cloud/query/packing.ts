/** Of calls that relay calls, and of partitions of partitions. */
export const LEVELS_MAX = 3;

/** The levels of calls that it takes to reach so many jobs. */
export function levelsFor(jobs: number, fanOut: number): number {
  let levels = 1;
  while (levels < LEVELS_MAX && jobs > fanOut ** levels) levels++;
  return levels;
}

export function inGroups<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));
}

/** Consecutive items, as many to a group as keep its weight within `weightMax`, and from `least` to `most`. */
export function byWeight<T>(
  items: readonly T[],
  weightOf: (item: T) => number,
  weightMax: number,
  { least = 1, most = Infinity } = {},
): T[][] {
  const groups: T[][] = [];
  let room = 0;
  for (const item of items) {
    const [weight, size] = [weightOf(item), groups.at(-1)?.length];
    if (size === undefined || size >= most || (weight > room && size >= least)) {
      groups.push([]);
      room = weightMax;
    }
    groups[groups.length - 1].push(item);
    room -= weight;
  }
  return groups;
}
