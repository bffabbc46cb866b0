import re

from acquisition.cli.demo import simulated_trial
from acquisition.language import speaking
from acquisition.record.journal import Journal


def started(data, **options):
    with speaking("zh"), simulated_trial(data, "oven", 3, **options) as runner:
        trial_id = runner.chain.id
    with Journal(data) as journal:
        return journal.trial(trial_id)


def test_the_chinese_demo_names_its_people_places_and_instruments_in_chinese(data):
    trial = started(data)
    details = trial.details
    names = [*trial.rig, *(each["name"] for each in trial.rig.values())]
    stated = [details.operator, details.station, details.client, details.site, details.sample_name, details.stubble]
    assert [text for text in (*names, *stated) if not re.match("[一-鿿]", text)] == []


def test_a_headless_demo_keeps_the_keys_that_its_events_name(data):
    assert set(started(data, on_screen=False).rig) == {"balance", "gauge", "bench", "platform"}
