from tests.folders import folder, laptop, office  # noqa: F401
