"""Runs the real `fieldgauge` command in a process of its own."""

import subprocess
import sys

FIELDGAUGE = [sys.executable, "-m", "acquisition"]


def fieldgauge(*arguments, stdin=b"", timeout=90, **options):
    """The finished process, its output decoded."""
    done = subprocess.run(
        [*FIELDGAUGE, *map(str, arguments)], input=stdin, capture_output=True, timeout=timeout, **options
    )
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr, done.stderr
    return done
