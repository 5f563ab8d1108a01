"""Types at pgcli through a pseudo-terminal, then asks its completer what it learned from the catalog."""

import os
import sys
from pathlib import Path
from queue import Queue

import pexpect
from pgcli.completion_refresher import CompletionRefresher
from pgcli.pgexecute import PGExecute
from pgspecial.main import PGSpecial
from prompt_toolkit.document import Document

SCRATCH = Path(os.environ["SCRATCH"])
COMMANDS = [
    "\\dt",
    "\\dv",
    "\\di",
    "\\dn",
    "\\df",
    "\\du reader",
    "\\l postgres",
    "\\d customers",
    "\\d+ order_items",
    "\\d+ customer_totals",
    "SELECT * FROM products ORDER BY id",
    *(f"SELECT * FROM orders ORDER BY id LIMIT 2 OFFSET {2 * page}" for page in range(8)),
]
LINES = [
    "SELECT * FROM customer",
    "SELECT * FROM stock.",
    "SELECT o. FROM orders o",
    "SELECT * FROM orders JOIN customers ON ",
    "SELECT * FROM stock.levels JOIN wareho",
]


def type_commands():
    output = SCRATCH / "output"
    environment = {**os.environ, "XDG_CONFIG_HOME": str(SCRATCH), "TERM": "dumb", "PROMPT_TOOLKIT_NO_CPR": "1"}
    arguments = ["-m", "pgcli", "--less-chatty", "--prompt", "ready> "]
    pgcli = pexpect.spawn(sys.executable, arguments, env=environment, encoding="utf-8", timeout=120)
    pgcli.expect_exact("ready>")
    for command in [f"\\o {output}", *COMMANDS]:
        pgcli.send(f"{command}\r")
        pgcli.expect_exact("Time: ")
    pgcli.send("\\q\r")
    pgcli.expect(pexpect.EOF)
    print(output.read_text())


def complete():
    completers = Queue()
    CompletionRefresher().refresh(PGExecute(), PGSpecial(), completers.put, settings={})
    completer = completers.get(timeout=120)
    for line in LINES:
        cursor = line.index(". ") + 1 if ". " in line else len(line)
        print(line, "->", sorted(each.text for each in completer.get_completions(Document(line, cursor), None)))


type_commands()
complete()
