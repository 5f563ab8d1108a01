// The table of cold and warm times, each beside a peer's.

export function median(times: readonly number[]): number {
  return times.toSorted((a, b) => a - b)[times.length >> 1];
}

export function printRow(name: string, cells: readonly string[]): void {
  console.log(name.padEnd(28) + cells.map((cell) => cell.padStart(11)).join(""));
}

export function printTimesHeading(title: string, peer: string): void {
  console.log(`\n${title}, in ms`);
  printRow("", ["cold", peer, "ratio", "warm", peer, "ratio"]);
}

export function printTimes(name: string, [ourCold, theirCold, ourWarm, theirWarm]: readonly number[]): void {
  const pair = (ours: number, theirs: number): string[] => [
    ours.toFixed(1),
    theirs.toFixed(1),
    (ours / theirs).toFixed(2),
  ];
  printRow(name, [...pair(ourCold, theirCold), ...pair(ourWarm, theirWarm)]);
}

export function printComparisonHeading(title: string, peer: string): void {
  console.log(`\n${title}`);
  printRow("", ["ours", peer, "ratio"]);
}

export function printComparison(name: string, [ours, theirs]: readonly number[]): void {
  printRow(name, [ours.toFixed(2), theirs.toFixed(2), (ours / theirs).toFixed(2)]);
}
