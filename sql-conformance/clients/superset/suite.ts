import { PIP_INSTALL, PYTHON } from "../harness/python.ts";
import type { Suite } from "../harness/suite.ts";

const CONFIGURE = 'export SUPERSET_CONFIG_PATH="$PWD/superset_config.py"';
const SUPERSET = ".cache/venv/bin/superset";

export default {
  onlyByName: true,
  install: `command -v chromium || { echo "Superset draws its chart in chromium, which must be on PATH" >&2; exit 1; }
    ${PIP_INSTALL}
    ${CONFIGURE} SUPERSET_HOME="$PWD/.cache/home"
    ${SUPERSET} db upgrade
    ${SUPERSET} fab create-admin --username admin --password admin --firstname A --lastname A --email admin@shop.example
    ${SUPERSET} init`,
  programs: {
    superset: {
      command: `${CONFIGURE} SUPERSET_HOME="$SCRATCH"; cp .cache/home/superset.db "$SCRATCH"; ${PYTHON} use_superset.py`,
    },
  },
} satisfies Suite;
