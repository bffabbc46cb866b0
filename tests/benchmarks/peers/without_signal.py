"""fieldgauge as it is, except that it keeps no signal."""

import sys

from acquisition.cli.main import main
from acquisition.signals.keeper import Keeper

Keeper.start = Keeper.keep = lambda *_arguments: None
Keeper.received = Keeper.sent = None
sys.exit(main())
