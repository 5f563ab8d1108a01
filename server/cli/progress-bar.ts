const BAR_WIDTH = 30;
const UNITS = ["B", "kB", "MB", "GB", "TB"];

/** Where a line cannot be drawn again, there is a new one for each step of this many percent. */
const LOGGED_STEP = 10;

export function spellBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(Math.max(bytes, 1)) / 10), UNITS.length - 1);
  return `${(bytes / 1024 ** power).toFixed(power === 0 ? 0 : 1)} ${UNITS[power]}`;
}

/** Shows on stderr how many of some bytes are done. */
export class ProgressBar {
  private readonly total: number;
  private done = 0;
  private loggedSteps = -1;

  constructor(total: number) {
    this.total = total;
    this.advance(0);
  }

  advance(bytes: number): void {
    this.done = Math.min(this.done + bytes, this.total);
    const percent = this.total === 0 ? 100 : Math.floor((100 * this.done) / this.total);
    const bar = "#".repeat(Math.floor((BAR_WIDTH * percent) / 100)).padEnd(BAR_WIDTH, "-");
    const line = `[${bar}] ${String(percent).padStart(3)}%  ${spellBytes(this.done)} of ${spellBytes(this.total)}`;
    const steps = Math.floor(percent / LOGGED_STEP);
    if (process.stderr.isTTY) process.stderr.write(`\r${line}\x1b[K`);
    else if (steps > this.loggedSteps) process.stderr.write(`${line}\n`);
    this.loggedSteps = steps;
  }

  /** Makes room for other output. The bar returns when it next advances. */
  clear(): void {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  }
}
