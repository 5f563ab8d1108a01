import { SqlError, SqlState } from "../../errors.ts";
import { PATTERN_STEPS_MAX, PATTERN_STEPS_PER_CHARACTER } from "../../limits.ts";

/** The steps that a search may still take. A call cannot be cancelled, so whatever is not linear spends from one. */
export class Budget {
  private steps: number;
  private readonly spender: string;

  constructor(steps: number, spender: string) {
    this.steps = steps;
    this.spender = spender;
  }

  spend(steps: number): void {
    this.steps -= steps;
    if (this.steps < 0)
      throw new SqlError(SqlState.statementTooComplex, `${this.spender} takes too many steps to match`);
  }
}

/** A text that a pattern is matched against. */
export class Subject extends Budget {
  readonly text: string;

  constructor(text: string, spender: string) {
    super(PATTERN_STEPS_MAX + text.length * PATTERN_STEPS_PER_CHARACTER, spender);
    this.text = text;
  }
}
