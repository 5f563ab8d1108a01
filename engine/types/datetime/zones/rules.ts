/** Where a zone's offsets come from. Instants are seconds since 2000-01-01 UTC, and offsets seconds east of UTC. */
export interface ZoneRules {
  /** Set if the offset never changes. */
  readonly fixedOffset?: number;
  /** The offset is constant up to this instant. */
  readonly changesFrom?: number;
  /** May be slow: `Zone` keeps what it learns. */
  offsetAt(instant: number): number;
  abbreviationAt(instant: number): string;
  /** The offset that the zone itself means by an uppercase abbreviation, if it uses that one. */
  offsetNamed(abbreviation: string): number | undefined;
}

export function fixedRules(offset: number, abbreviation: string): ZoneRules {
  return {
    fixedOffset: offset,
    offsetAt: () => offset,
    abbreviationAt: () => abbreviation,
    offsetNamed: (name) => (name === abbreviation ? offset : undefined),
  };
}
