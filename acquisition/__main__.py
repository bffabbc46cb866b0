"""`python -m acquisition` is the `fieldgauge` command."""

from acquisition.cli.main import main

raise SystemExit(main())
