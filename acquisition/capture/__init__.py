"""From readings to a value or a doubt. No I/O and no clock: times come in with the readings."""
