"""A tester's hands, which do to a simulated instrument what the wizard's progress line asks."""

from devices.discovery.search import Search

EMPTY = ("Take everything off", "take the load off", "back to zero")
LOAD = ("Put a load on", "Measure something")


def follow_prompts(monkeypatch, act):
    """`act` gets each new first line, in English."""
    begin = Search.__init__

    def begun(search, progress=lambda _doing, _share: None):
        said = [""]

        def tell(doing, share):
            progress(doing, share)
            if (line := str(doing).split("\n")[0]) != said[-1]:
                said.append(line)
                act(line)

        begin(search, tell)

    monkeypatch.setattr(Search, "__init__", begun)


def weigh_when_asked(monkeypatch, instrument, empty, load):
    def act(line):
        for words, shown in ((EMPTY, empty), (LOAD, load)):
            if any(each in line for each in words):
                instrument.show(shown)

    follow_prompts(monkeypatch, act)
