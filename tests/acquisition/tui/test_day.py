"""A tester's day by keys alone, on the real runner, with a scale on a loopback socket."""

import socket
import threading
from contextlib import contextmanager, suppress

import pypdf

from acquisition.record.details import Details
from acquisition.record.history import Fate, history
from acquisition.record.journal import Journal
from tests.acquisition.tui.scenes import VALUES, opened


@contextmanager
def bench_scale():
    """Gives its port, and a list whose one item is the mass on it in grams."""
    mass, ending = [0], threading.Event()

    def serve():
        while not ending.is_set():
            with suppress(OSError), server.accept()[0] as client:
                while not ending.wait(0.02):
                    client.sendall(f"ST,GS,+{mass[0] / 1000:7.3f}kg\r\n".encode())

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.05)
        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield server.getsockname()[1], mass
        finally:
            ending.set()
            thread.join()


async def type_values(tester, names):
    for name in names:
        await tester.until(lambda name=name: tester.app.live.lane.step.id == name)
        await tester.press(*VALUES[name], "enter")
        while name not in tester.app.live.trial.values:
            await tester.app.tick()
            await tester.pause()


async def test_a_new_trial_goes_through_a_correction_and_a_restart_to_its_verdict_and_report(data, tmp_path):
    names = list(VALUES)
    weighed = names.index("straw.1.surface")
    data.mkdir()
    with bench_scale() as (port, mass):
        (data / "rig.toml").write_text(
            f'[instruments.bench]\nprofile = "st-gs"\nlink = "tcp://127.0.0.1:{port}"\nmeasures = ["straw"]\n'
            "settle_seconds = 0.2\n",
            encoding="utf-8",
        )
        async with opened(data) as tester:
            await tester.press("n", "ctrl+u", *"T[1]", "enter", *"Tester A", "enter", *"Station B", "ctrl+s")
            await tester.on("MeasuringScreen")
            await type_values(tester, names[:weighed])

            await tester.sees("weigh the surface straw", "0.000 kg")
            await tester.until(lambda: len(tester.app.live.snapshot.instruments["bench"].trace) > 40)
            mass[0] = 3100
            await tester.sees("= STEADY", "3.100 kg")
            mass[0] = 0
            await tester.sees("weigh the buried straw")

            await tester.press("v", "up", "enter", "enter", *"310", "enter", *"stone in the bag", "enter")
            await tester.on("ReviewScreen")
            await tester.press("escape", "q", "y")
            await tester.on("HomeScreen")
            await tester.sees("T[1]", "Measured 38/61")

        async with opened(data) as tester:
            await tester.sees("T[1]")
            await tester.press("enter")
            await tester.sees("Point 1 of 6: weigh the buried straw")
            await type_values(tester, names[weighed + 1 :])
            await tester.sees("Verdict: Pending", "enter the bulk density")

            to_density = ["down"] * 16
            await tester.press("d", *to_density, *"1.15", "enter", *"1,25", "enter", *"１。３５", "ctrl+s")
            await tester.sees("✓ Verdict: Pass")

            await tester.press("f", "enter", "down", "down", "ctrl+u", *str(tmp_path / "out"), "enter")
            await tester.sees("The file is saved")
            await tester.press("enter", "q")
            await tester.on("HomeScreen")
            await tester.sees("T[1]", "✓ Pass")
            await tester.press("n")
            await tester.sees("Tester A", "Station B")

    with Journal(data) as journal:
        trial = journal.trial("T[1]")
    assert {name: str(value.value) for name, value in trial.values.items()} == {
        name: value.split()[0] for name, value in VALUES.items()
    }
    assert trial.details.bulk_density == Details(bulk_density=("1.15", "1.25", "1.35")).bulk_density
    first, second = history(trial)["straw.1.surface"]
    assert (first.value.value, first.value.instrument, first.fate) == (3100, "bench", Fate.REPLACED)
    assert (second.value.reason, second.value.operator) == ("stone in the bag", "Tester A")
    assert "Station B" in pypdf.PdfReader(tmp_path / "out" / "T[1] proof.pdf").pages[0].extract_text()
