import type { Suite } from "../harness/suite.ts";
import { withViewOnOneLine } from "../harness/views.ts";
import { CURRENT, INSTALL, java, OLD } from "./driver.ts";

const SIMPLE = "preferQueryMode=simple";
const BINARY = "prepareThreshold=-1";

export default {
  install: INSTALL,
  programs: {
    "jdbc-browse": { command: java(CURRENT, "Browse") },
    "jdbc-queries": { command: java(CURRENT, `Queries '' ${BINARY} ${SIMPLE}`) },
    "jdbc-old-browse": { command: java(OLD, "Browse") },
    "jdbc-old-queries": { command: java(OLD, "Queries ''") },
    // These tools are not run. Queries of the shapes that they send go in the protocol that each uses.
    "like-dbeaver": { command: java(CURRENT, "Script tools/dbeaver.sql"), normalise: withViewOnOneLine },
    "like-grafana": { command: java(CURRENT, `Script tools/grafana.sql ${SIMPLE}`) },
    "like-metabase": { command: java(CURRENT, "Script tools/metabase.sql") },
    "like-power-bi": { command: java(CURRENT, `Script tools/power-bi.sql ${BINARY}`) },
    "like-tableau": { command: java(OLD, "Script tools/tableau.sql") },
  },
} satisfies Suite;
