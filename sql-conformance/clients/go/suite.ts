import type { Suite } from "../harness/suite.ts";

export default {
  // Without optimisation, the standard library compiles in about half the time.
  install: "CGO_ENABLED=0 go build -buildvcs=false -gcflags='all=-N -l' -o .cache/pgx .",
  programs: { pgx: { command: ".cache/pgx" } },
} satisfies Suite;
