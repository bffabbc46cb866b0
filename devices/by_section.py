"""A rig's keys that take one value for every section, or a table with one for straw and one for soil."""

from collections.abc import Callable, Mapping

from pydantic import PlainSerializer, PlainValidator, ValidationInfo

from devices.validation import Faults, unknown_key

# The sections that are weighed in a container, and perhaps in several loads.
IN_LOADS = ("straw", "soil")


def each_read_by(read: Callable[[object, ValidationInfo], object]) -> PlainValidator:
    """`read` raises ValueError with a Message. A union would give a complaint for each form that the key could take."""

    def validate(given: object, info: ValidationInfo) -> object:
        if not isinstance(given, Mapping):
            return read(given, info)
        table, faults = {}, []
        for section, value in given.items():
            try:
                if section not in IN_LOADS:
                    raise ValueError(unknown_key(section, IN_LOADS))
                table[section] = read(value, info)
            except ValueError as error:
                faults.append((section, error.args[0]))
        if faults:
            raise Faults(faults)
        return table

    return PlainValidator(validate)


def _as_text(value: object) -> object:
    return {section: str(each) for section, each in value.items()} if isinstance(value, dict) else str(value)


EACH_AS_TEXT = PlainSerializer(_as_text)
