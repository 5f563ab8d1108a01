// For the suites that pin their packages, with all that those depend on, in a `requirements.txt`.

export const PYTHON = ".cache/venv/bin/python";

export const PIP_INSTALL = `test -x ${PYTHON} || python3 -m venv .cache/venv
  ${PYTHON} -m pip install --quiet --no-deps --no-compile --requirement requirements.txt`;
