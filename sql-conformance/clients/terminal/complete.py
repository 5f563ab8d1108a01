"""Presses Tab in psql, which is the first argument, through a pseudo-terminal, and prints what it offers."""

import os
import re
import sys

import pexpect

PROMPT = "ready> "
LINES = [
    "SELECT * FROM cust",
    "SELECT * FROM ord",
    "SELECT * FROM sto",
    "SELECT * FROM stock.",
    "SELECT * FROM pg_catalog.pg_names",
    "SELECT * FROM orders WHERE ",
    "SELECT * FROM stock.warehouses WHERE ",
    "ALTER TABLE order_items DROP CONSTRAINT ",
    "COMMENT ON VIEW cu",
    "\\d prod",
    "\\di ord",
    "\\dn s",
    "\\df date_tr",
    "\\dT timestampt",
    "SET ROLE rea",
    "SHOW statement_t",
    "SET IntervalStyle TO ",
    "SET timezone TO 'Europe/Li",
    "EXECUTE ",
    "FETCH NEXT FROM ",
]
LIST_COMPLETIONS, CLEAR_LINE = "\x1b?", "\x15"

environment = {**os.environ, "TERM": "dumb", "INPUTRC": os.devnull, "PSQL_HISTORY": os.devnull}
psql = pexpect.spawn(sys.argv[1], ["--no-psqlrc", "--set", f"PROMPT1={PROMPT}"], env=environment, encoding="utf-8")
psql.setwinsize(100, 200)
psql.expect_exact(PROMPT)
psql.sendline("PREPARE totals AS SELECT 1; DECLARE pages CURSOR WITH HOLD FOR SELECT 1;")
psql.expect_exact(PROMPT)
for line in LINES:
    psql.sendline(f"{line}{LIST_COMPLETIONS}{CLEAR_LINE}\\echo :DBNAME")
    psql.expect_exact(f"\n{os.environ['PGDATABASE']}\r\n{PROMPT}")
    offered = " ".join(re.split(r"\r*\n", psql.before)[1:-1]).split()
    assert offered, f"nothing completes {line}"
    print(line, "->", *offered)
psql.sendeof()
psql.expect(pexpect.EOF)
