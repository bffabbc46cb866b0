"""The details with which a test is repeated."""

from acquisition.record.details import Details
from scoring import ATTESTATIONS

# What was measured, seen or vouched for on the day, and what names one trial.
_OF_ONE_TRIAL = {
    *("report_number", "plan_seed", "test_date"),
    *("weather", "bulk_density", "stubble", "sample_state", "departures", *ATTESTATIONS),
}


def details_to_repeat(details: Details) -> Details:
    return Details.model_validate(details.model_dump(mode="json", exclude=_OF_ONE_TRIAL, exclude_defaults=True))
