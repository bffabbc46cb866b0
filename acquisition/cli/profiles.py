"""`fieldgauge profiles`: the built-in profiles, and the instruments that each reads."""

import argparse
import json

from rich.console import Console
from rich.table import Table

from acquisition.language import _
from devices.codecs.choice import make_codec
from devices.profile import Profile, load_profile, profile_names

_KINDS = ("scale", "gauge", "probe", "any")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help=_("print the list as JSON"))


def main(args: argparse.Namespace) -> int:
    profiles = sorted(map(load_profile, profile_names()), key=lambda p: (_KINDS.index(p.kind), p.takes_messages))
    if args.json:
        print(json.dumps([_facts(profile) for profile in profiles], ensure_ascii=False, indent=1))
        return 0
    table = Table(box=None, pad_edge=False)
    table.add_column(_("Profile"), no_wrap=True)
    table.add_column(_("Reads"), no_wrap=True)
    table.add_column(_("Usual line"), no_wrap=True)
    table.add_column(_("Instruments"), overflow="fold")
    kinds = {"scale": _("scales"), "gauge": _("gauges"), "probe": _("probes"), "any": _("anything")}
    for profile in profiles:
        line = "MQTT" if profile.takes_messages else f"{profile.baud} {profile.framing}"
        table.add_row(profile.name, kinds[profile.kind], line, profile.instruments)
    Console(markup=False, highlight=False).print(table)
    print(_("Not sure which is yours? `fieldgauge setup` listens to the instrument and works it out."))
    return 0


def _facts(profile: Profile) -> dict[str, object]:
    codec = make_codec(profile)
    return {
        "name": profile.name,
        "kind": profile.kind,
        "instruments": profile.instruments,
        "baud": None if profile.takes_messages else profile.baud,
        "framing": None if profile.takes_messages else profile.framing,
        "unit": profile.unit,
        "tare": codec.can("tare"),
        "zero": codec.can("zero"),
        "serial_number": codec.can("identify"),
    }
