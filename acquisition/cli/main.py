"""Parses the command line, runs one subcommand and turns its problems into an exit status.

A subcommand is a module with `configure(parser)` and `main(args) -> int`. Only the chosen one is imported.
`args.data` is the data folder, which may not exist yet.
"""

import argparse
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType

import platformdirs

from acquisition import __version__
from acquisition.cli.subcommands import COMMANDS
from acquisition.cli.usage import Parser
from acquisition.computer.console import is_closed_pipe
from acquisition.language import LANGUAGES, _, say, set_language, system_language
from devices.file_names import refuse_device
from devices.messages import BadInput, Problem


def main(argv: Sequence[str] | None = None) -> int:
    _write_utf8()
    _spare_needless_work()
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except Problem as problem:
        print(f"fieldgauge: {say(problem.message)}", file=sys.stderr)
        return problem.exit_status
    except KeyboardInterrupt:
        return 1
    except OSError as error:
        if is_closed_pipe(error):
            # The reader went away, as `head` does. Python would complain again when it flushes at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        else:
            print(f"fieldgauge: {error.filename or ''}: {error.strerror or error}", file=sys.stderr)
        return 1


def _write_utf8() -> None:
    """Pipes on Windows default to a code page, which cannot carry every name."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _spare_needless_work() -> None:
    # Python would look for garbage after every 700 new objects, and drawing one screen makes thousands.
    gc.set_threshold(20_000)
    # Or pydantic reads every installed package's metadata, to find plugins that we do not have.
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"


def _loaded(name: str) -> ModuleType:
    """What importing makes all stays, so it is not searched for garbage: neither meanwhile, nor later, nor at exit."""
    if name not in sys.modules:
        gc.disable()
        import_module(name)
        gc.freeze()
        gc.enable()
    return sys.modules[name]


def _dispatch(argv: list[str]) -> int:
    # The shared options may stand anywhere, and the language must be known before any help or error is worded.
    set_language(system_language())
    early = Parser(prog="fieldgauge", add_help=False)
    _add_shared_options(early, described=False)
    shared, rest = early.parse_known_args(argv)
    _choose_language(shared.lang or os.environ.get("FIELDGAUGE_LANG"))

    name = rest[0] if rest and rest[0] in COMMANDS else None
    if name is None:
        args = _overview().parse_args(rest)
        command = _loaded("acquisition.cli.home")
    else:
        module, summary = COMMANDS[name]
        command = _loaded(f"acquisition.cli.{module}")
        parser = Parser(prog=f"fieldgauge {name}", description=say(summary))
        command.configure(parser)
        _add_shared_options(parser)
        args = parser.parse_args(rest[1:])
    args.data = _data_folder(shared.data)
    args.lang = shared.lang
    for value in vars(args).values():
        if isinstance(value, Path):
            refuse_device(value)
    status: int = command.main(args)
    sys.stdout.flush()
    return status


def _overview() -> Parser:
    parser = Parser(
        prog="fieldgauge",
        description=_("Field testing to NY/T 4421-2023. With no command, opens the home screen."),
    )
    parser.add_argument("--version", action="version", version=f"fieldgauge {__version__}", help=_("show the version"))
    _add_shared_options(parser)
    commands = parser.add_subparsers(title=_("commands"), metavar="COMMAND")
    for name, (_module, summary) in COMMANDS.items():
        commands.add_parser(name, help=say(summary))
    return parser


def _add_shared_options(parser: argparse.ArgumentParser, *, described: bool = True) -> None:
    parser.add_argument("--data", metavar="DIR", help=_("the data folder (or FIELDGAUGE_DATA)") if described else None)
    parser.add_argument("--lang", metavar="zh|en", help=_("the language (or FIELDGAUGE_LANG)") if described else None)


def _choose_language(name: str | None) -> None:
    if not name:
        return
    language = name.lower().replace("-", "_").partition("_")[0]
    if language not in LANGUAGES:
        raise BadInput('There is no language "{name}". Use zh or en.', name=name)
    set_language(language)


def _data_folder(given: str | None) -> Path:
    if named := given or os.environ.get("FIELDGAUGE_DATA"):
        return Path(named).expanduser()
    return platformdirs.user_data_path("fieldgauge", appauthor=False)
