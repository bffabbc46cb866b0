from tests.devices.wires import cable  # noqa: F401
