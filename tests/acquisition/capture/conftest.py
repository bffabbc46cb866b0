from tests.desks import desk, journal  # noqa: F401
