"""The command line. Exit codes: 0 with a plan, 2 for bad input, 3 without a plan."""

import argparse
import io
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from ..case.errors import CaseError
from ..parallel.watch import SolverError
from ..solving.options import METHODS, Options

BAD_INPUT, NO_PLAN, INTERRUPTED = 2, 3, 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gridhedge", description="Which power and heat plants to build, and when."
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, help: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=help, description=help, allow_abbrev=False)

    solve = command("solve", "Find the best plan for a case.")
    value = command("value", "Find what hedging is worth: EVPI and VSS.")
    reliability = command("reliability", "Solve a case, and simulate its plants breaking down.")
    export = command("export", "Solve a case, and write one year of its plan for PyPSA.")
    paper = command("paper", "Write the paper's Figures 1-13 and Tables 1-2.")
    imports = command("import", "Make a case of a country or a US state, or from your files.")
    hours = command("hours", "Write a download's series as a clean hourly table.")
    app = command("app", "Start the dashboard.")
    for sub in solve, value, reliability, export:
        sub.add_argument("case", help="a folder, zip or workbook, or a built-in name")
        sub.add_argument(
            "--set", action="append", default=[], metavar="NAME=VALUE", help="change a setting"
        )
        sub.add_argument("--method", choices=METHODS, default=Options.method, help="force a method")
        sub.add_argument(
            "--encoding", metavar="NAME", help="of CSV files not in UTF-8, such as cp1250"
        )
        sub.add_argument("--json", action="store_true", help="print one JSON object")
    for sub in solve, value, reliability, export, paper:
        sub.add_argument(
            "--gap", type=float, default=Options.gap, help="relative gap to prove (%(default)s)"
        )
        sub.add_argument(
            "--time-limit",
            type=float,
            default=Options.time_limit,
            metavar="SECONDS",
            help="for the whole command (%(default)s)",
        )
        sub.add_argument(
            "--workers", type=int, metavar="N", help="local processes (one per core, up to 8)"
        )
    for sub in solve, value, reliability, export, paper, app:
        sub.add_argument(
            "--scheduler", metavar="ADDRESS", help="a Dask scheduler, such as tcp://HOST:8786"
        )
    reliability.add_argument("--seed", type=int, default=0, metavar="N", help="of the outages")
    export.add_argument("--to", choices=("pypsa",), required=True)
    export.add_argument("--out", type=Path, required=True, metavar="DIR")
    export.add_argument("--year", type=int, help="the last")
    export.add_argument("--scenario", metavar="NAME", help="the first")
    paper.add_argument("--out", type=Path, required=True, metavar="DIR")
    paper.add_argument("--format", choices=("html", "png", "svg", "pdf"), default="html")
    imports.add_argument("files", type=Path, nargs="*", metavar="FILE")
    imports.add_argument(
        "--region", metavar="NAME", help="a country or US state, or one of the files'"
    )
    imports.add_argument(
        "--from", dest="first_year", type=int, metavar="YEAR", help="the first year (this one)"
    )
    imports.add_argument("--climate", help="of synthetic hours: texas, us or europe (by region)")
    imports.add_argument("--hemisphere", choices=("north", "south"), help="likewise")
    imports.add_argument("--demand", type=float, metavar="GWH", help="in the first year")
    imports.add_argument("--connection", type=float, metavar="MW", help="to a market; 0 for none")
    imports.add_argument("--firm-share", type=float, metavar="SHARE", help="of it, from 0 to 1")
    for flag, help in (
        (
            "--column",
            "of plants or generation, such as mw, fuel, closes, share, year or gwh",
        ),
        ("--series", "of hours: demand, wind, sun or price"),
    ):
        imports.add_argument(flag, action="append", default=[], metavar="ROLE=HEADING", help=help)
    imports.add_argument("--exchange-rate", type=float, metavar="USD", help="for one of a price's")
    imports.add_argument("--encoding", metavar="NAME", help="of text files, such as cp1250")
    imports.add_argument("--out", type=Path, required=True, metavar="DIR")
    hours.add_argument("file", type=Path)
    hours.add_argument("--out", type=Path, required=True, metavar="CSV")
    hours.add_argument(
        "--column", action="append", default=[], metavar="NAME", help="write only this series"
    )
    app.add_argument("--port", type=int, help="the first free one from 8501")
    app.add_argument("--address", default="localhost", help="to listen on (%(default)s)")
    app.add_argument("--no-browser", action="store_true", help="do not open a browser")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page has no λ
    arguments = _parser().parse_args(argv)
    arguments.started = time.perf_counter() - (0 if argv else time.process_time())  # Python's start
    from . import commands  # after parsing, so that --help is quick

    try:
        return 0 if commands.BY_NAME[arguments.command](arguments) else NO_PLAN
    except (CaseError, SolverError) as error:
        print(error, file=sys.stderr)
        is_input = isinstance(error, CaseError)
        if getattr(arguments, "json", False):
            commands.print_json(status="error" if is_input else "no_plan", message=str(error))
        return BAD_INPUT if is_input else NO_PLAN
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return INTERRUPTED
