"""NY/T 4421-2023 as pure functions. Readings are `Decimal`, results `Fraction`; no float decides anything."""

from scoring.advice import Interval, Outlook, Prospect
from scoring.checks import Impossible, Rule, Unusual, impossible, unusual
from scoring.conditions import Conditions, ConditionStatus, Layer, Source, oven_moisture
from scoring.exact import display, rounded
from scoring.items import Item, Status
from scoring.standard import (
    ATTESTATIONS,
    DEPTH_POINTS,
    ITEMS,
    LAYERS,
    MOISTURE_LIMIT,
    SOIL_POINTS,
    STRAW_POINTS,
    Measurements,
    Requirement,
)
from scoring.verdict import Result, Verdict, judge

__all__ = [
    "ATTESTATIONS",
    "DEPTH_POINTS",
    "ITEMS",
    "LAYERS",
    "MOISTURE_LIMIT",
    "SOIL_POINTS",
    "STRAW_POINTS",
    "ConditionStatus",
    "Conditions",
    "Impossible",
    "Interval",
    "Item",
    "Layer",
    "Measurements",
    "Outlook",
    "Prospect",
    "Requirement",
    "Result",
    "Rule",
    "Source",
    "Status",
    "Unusual",
    "Verdict",
    "display",
    "impossible",
    "judge",
    "oven_moisture",
    "rounded",
    "unusual",
]
