from tests.desks import desk, journal  # noqa: F401
from tests.folders import folder, laptop, office  # noqa: F401
