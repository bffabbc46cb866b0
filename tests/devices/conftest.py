from tests.devices.wires import cable
from tests.mosquitto import mosquitto

__all__ = ["cable", "mosquitto"]
