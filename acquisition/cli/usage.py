"""argparse, with its own words in the user's language and its errors as bad input."""

import argparse
from typing import Any, NoReturn

from acquisition.language import translate
from devices.messages import BadInput, Message

# What argparse says by itself, listed so that the catalogue's test knows of it.
_ITS_WORDS = (
    Message("usage: "),
    Message("options"),
    Message("positional arguments"),
    Message("show this help message and exit"),
    Message("the following arguments are required: %s"),
    Message("unrecognized arguments: %s"),
    Message("expected one argument"),
    Message("argument %(argument_name)s: %(message)s"),
    Message("invalid choice: %(value)r (choose from %(choices)s)"),
    Message("invalid %(type)s value: %(value)r"),
    Message("not allowed with argument %s"),
)
# argparse has no setting for this: it calls its module's `_`, which is gettext's.
vars(argparse)["_"] = translate


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        raise BadInput("{problem}. See `{command} --help`.", problem=message, command=self.prog)
