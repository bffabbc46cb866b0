"""`fieldgauge learn`: a profile from recordings, each with what the display showed."""

import argparse
import re
from pathlib import Path

from acquisition.files import whole_file
from acquisition.language import _, say
from devices.learning.learner import learn
from devices.learning.samples import Sample, Unsettled
from devices.messages import BadInput, Message, Problem
from devices.units import parse_quantity
from devices.userfiles import read_start

_MOST_SAMPLES = 20
_MOST_MIB = 1


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", metavar="OUT.toml", type=Path, help=_("the profile to write"))
    parser.add_argument("--kind", choices=("scale", "gauge"), required=True, help=_("what the instrument is"))
    parser.add_argument(
        "--sample",
        nargs=2,
        metavar=("FILE", "SHOWN"),
        action="append",
        required=True,
        help=_('a recording from monitor --record, and what the display showed, such as "12.34 kg"'),
    )
    # Otherwise "-1.5kg" is taken for an option.
    parser._negative_number_matcher = re.compile(r"-[\d.。]")


def main(args: argparse.Namespace) -> int:
    if args.out.suffix.lower() != ".toml":
        raise BadInput("{file}: a profile's name ends in .toml. Choose such a name.", file=args.out)
    if len(args.sample) > _MOST_SAMPLES:
        raise BadInput("At most {limit} samples can be used. Five are usually enough.", limit=_MOST_SAMPLES)
    outcome = learn(args.kind, [_sample(Path(file), shown) for file, shown in args.sample])
    if isinstance(outcome, Unsettled):
        if outcome.again is None:
            raise Problem(outcome.why)
        raise Problem("{source}: {fault}", source=args.sample[outcome.again][0], fault=outcome.why)
    with whole_file(args.out) as draft:
        draft.write_text(outcome.toml, encoding="utf-8")
    print(say(Message("Wrote {file}. Before a trial, compare a fresh load with the display.", file=args.out)))
    if outcome.most:
        print(say(Message("It reads up to {most}. For more, teach it again with a larger value.", most=outcome.most)))
    return 0


def _sample(path: Path, shown: str) -> Sample:
    display = parse_quantity(shown)
    data = read_start(path, _MOST_MIB * 2**20 + 1)
    if len(data) > _MOST_MIB * 2**20:
        raise BadInput("{path} is larger than {limit} MiB. Record only a few seconds.", path=path, limit=_MOST_MIB)
    return Sample((data,), display)
