from tests.folders import another_disk, folder, laptop, office  # noqa: F401
