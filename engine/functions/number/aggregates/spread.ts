export interface Spread {
  readonly name: string;
  /** Degrees of freedom lost: 1 for a sample, 0 for a population. */
  readonly lost: number;
  /** Whether it is the variance's square root. */
  readonly root: boolean;
}

export const SPREADS: readonly Spread[] = [
  { name: "var_pop", lost: 0, root: false },
  { name: "var_samp", lost: 1, root: false },
  { name: "variance", lost: 1, root: false },
  { name: "stddev_pop", lost: 0, root: true },
  { name: "stddev_samp", lost: 1, root: true },
  { name: "stddev", lost: 1, root: true },
];
