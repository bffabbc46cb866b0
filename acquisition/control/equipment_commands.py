"""A tester's word on equipment: which piece was used, that its facts were mistyped, or that the clock is right."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from acquisition.control import commands as c
from acquisition.control.equipment import Kit
from acquisition.control.events import Event, EventKind
from acquisition.control.manual_entry import words
from acquisition.record.entries import Draft, Kind
from acquisition.record.equipment import FACTS, PURPOSES, Piece, folded
from acquisition.record.equipment_used import Used, equipment_used, named_so_far
from acquisition.record.equipment_words import calibration_fault, purpose_name
from acquisition.record.trial import Trial
from devices.dates import parse_day
from devices.messages import BadInput, Message
from devices.validation import not_one_of

IN_DOUBT = "calibration_in_doubt"
_MOST_LISTED = 12


def decide(trial: Trial, kit: Kit, command: c.Command) -> tuple[Message, Draft]:
    if isinstance(command, c.NameEquipment):
        return _naming(trial, kit, command)
    if isinstance(command, c.CorrectEquipment):
        return Message("The correction is on record"), _correction(trial, kit, command)
    return _clock_is_right(trial, kit)


def new_warnings(kit: Kit, before: Trial, after: Trial) -> list[Event]:
    """About what is still to be used, and about what the values so far now name."""

    def warnings(trial: Trial) -> list[Event]:
        faults = ((used.piece.name, calibration_fault(used)) for used in equipment_used(trial))
        past = (Event(EventKind.WARNING, {"reason": IN_DOUBT, "instrument": name}, fault) for name, fault in faults)
        return [*kit.warnings(trial), *(event for event in past if event.message)]

    known = warnings(before)
    return [event for event in warnings(after) if event not in known]


def _naming(trial: Trial, kit: Kit, command: c.NameEquipment) -> tuple[Message, Draft]:
    if command.purpose not in PURPOSES:
        raise BadInput("{source}: {fault}", source="purpose", fault=not_one_of(command.purpose, PURPOSES))
    choices = kit.choices(trial)
    called = [kit.connected(trial, command.instrument)] if command.instrument in kit.rig.instruments else []
    piece = _the_one(called or [each for each in choices if each.is_called(command.instrument)], command, choices)
    reason = words(command.reason, required=False)
    if not command.from_now and replaces_another(trial, command.purpose, piece) and not reason:
        raise BadInput("The values so far name another instrument. Say why that was wrong.")
    data = {"purpose": command.purpose, "piece": piece.data(), "earlier_too": not command.from_now, "reason": reason}
    named = Message("{source}: {fault}", source=purpose_name(command.purpose), fault=piece.label)
    return named, Draft(Kind.EQUIPMENT, data)


def replaces_another(trial: Trial, purpose: str, piece: Piece) -> bool:
    return any(each and not each.is_same_as(piece) for each in named_so_far(trial, purpose))


def _correction(trial: Trial, kit: Kit, command: c.CorrectEquipment) -> Draft:
    used = _meant(trial, kit, command)
    given = {key: " ".join(words(fact, required=False, most=200).split()) for key, fact in _facts(command).items()}
    if "calibration_due" in given and (given["calibration_due"] or used.piece.due):
        given["calibration_due"] = str(parse_day(given["calibration_due"]))
    was, now = used.piece, replace(used.piece, **given)
    calibrated = parse_day(command.calibrated) if command.calibrated else None
    if not now.name:
        raise BadInput("Give the instrument a name.")
    if now == was and not (used.unproven and calibrated):
        raise BadInput("That is what the record has already. Change what was wrong.")
    if not words(command.reason, required=False):
        raise BadInput("A correction needs a reason. Say what was wrong.")
    if not (command.by or trial.details.operator).strip():
        raise BadInput('Say who corrects it, with "by".')
    if calibrated:
        _check_calibration(used, now, calibrated, kit.outset.today(trial))
    elif now.due != was.due or was.certificate not in ("", now.certificate):
        raise BadInput("Give the day of the calibration too, as its certificate has it.")
    data = {"was": was.data(), "now": now.data(), "reason": words(command.reason)}
    return Draft(Kind.CALIBRATION, data | ({"calibrated": str(calibrated)} if calibrated else {}))


def _facts(command: c.CorrectEquipment) -> dict[str, str]:
    return {key: fact for key in FACTS if (fact := getattr(command, key)) is not None}


def _check_calibration(used: Used, now: Piece, calibrated: date, today: date) -> None:
    counting = [each.when.first for each in used.readings if each.counts]
    first = min((when.first for when in (*used.too_late, *used.unproven)), default=max(counting, default=today))
    if calibrated > first and not counting:
        raise BadInput("{day} is still to come. Give the day on which it was calibrated.", day=calibrated)
    if calibrated > first:
        raise BadInput(
            "A calibration of {calibrated} does not cover what was read on {day}. Give the certificate that held on "
            "that day. If none did, take those values again.",
            calibrated=calibrated,
            day=first,
        )
    if now.due is None or now.due <= calibrated:
        raise BadInput("A calibration falls due after the day on which it is made. Check both dates.")


def on_record(trial: Trial, kit: Kit) -> list[Used]:
    """What was used, and then what is about to be."""
    found = equipment_used(trial)
    for each in kit.planned(trial):
        if each.piece:
            used = next((used for used in found if used.piece == each.piece), None)
            if used is None:
                found.append(used := Used(each.piece))
            used.purposes += [each.purpose] * (each.purpose not in used.purposes)
            used.names |= {each.instrument} if each.instrument else set()
    return found


def _meant(trial: Trial, kit: Kit, command: c.CorrectEquipment) -> Used:
    known = on_record(trial, kit)
    called = [each for each in known if command.instrument in each.names or each.piece.is_called(command.instrument)]
    if command.recorded is not None:
        called = [each for each in called if command.recorded.items() <= _all_facts(each.piece).items()]
    elif called and all(each.piece.is_same_as(called[0].piece) for each in called):
        called = [each for each in called if each.overdue or each.unproven] or called
    if len({each.piece for each in called}) > 1 and len({each.piece.label for each in called}) == 1:
        example = called[0].piece.calibration_due
        raise BadInput(
            'It is on record more than once. Say which, as in "recorded": {{"calibration_due": "{due}"}}.', due=example
        )
    piece = _the_one([each.piece for each in called], command, [each.piece for each in known])
    return next(each for each in called if each.piece == piece)


def _all_facts(piece: Piece) -> dict[str, str]:
    return {key: getattr(piece, key) for key in FACTS}


def _the_one(called: Sequence[Piece], command: c.NameEquipment | c.CorrectEquipment, known: Sequence[Piece]) -> Piece:
    name = command.instrument[:60]
    exact = {each for each in called if folded(each.label) == folded(command.instrument)} or set(called)
    if len(exact) == 1:
        return exact.pop()
    names = " / ".join(list(dict.fromkeys(each.label for each in called or known))[:_MOST_LISTED]) or "-"
    if called:
        raise BadInput('"{name}" could be any of these: {names}. Give its number too.', name=name, names=names)
    raise BadInput('There is no equipment "{name}" here. There is: {names}.', name=name, names=names)


def _clock_is_right(trial: Trial, kit: Kit) -> tuple[Message, Draft]:
    doubt = kit.outset.doubt(trial)
    if doubt is None:
        raise BadInput("The clock is not in doubt.")
    if not doubt.may_be_right:
        raise BadInput("This computer's clock cannot be right. Set its date and time, and resume the trial.")
    return Message("The clock is taken to be right"), Draft(Kind.CLOCK, {"wrong": doubt.newest})
