from devices.rig import Instrument
from devices.watchdog import Watchdog


def test_silence_behind_a_gateway_names_the_address_that_does_not_answer():
    keys = {"profile": "modbus-renke", "link": "modbus-tcp://127.0.0.1:502", "address": 7, "measures": ["moisture"]}
    watchdog = Watchdog(Instrument.model_validate(keys), 0.0)
    watchdog.go_unanswered()
    watchdog.go_unanswered()
    assert "address 7 behind the gateway at 127.0.0.1:502" in str(watchdog.problem)
