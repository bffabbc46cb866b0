"""QCoDeS, flushing each reading to its database."""

import sys
from contextlib import redirect_stdout

import serial
from qcodes.dataset import Measurement, initialise_or_create_database_at, load_or_create_experiment

events = sys.stdout
port = serial.Serial(sys.argv[1])
with redirect_stdout(None):
    initialise_or_create_database_at(f"{sys.argv[2]}/qcodes.sqlite")
    measurement = Measurement(load_or_create_experiment("depth", "field"))
    measurement.register_custom_parameter("depth", unit="mm")
    with measurement.run() as saver:
        saver.dataset.conn.execute("PRAGMA synchronous = FULL")
        print('{"event": "armed"}', file=events, flush=True)
        while True:
            frame = port.read(1)
            while not frame.endswith(b"\r"):
                frame += port.read(port.in_waiting or 1)
            saver.add_result(("depth", float(frame[3:-1])))
            saver.flush_data_to_database(block=True)
            print('{"event": "captured"}\n{"event": "armed"}', file=events, flush=True)
