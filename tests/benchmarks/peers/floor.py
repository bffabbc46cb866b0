"""The least that can be done: bare pyserial, and one synced SQLite commit for each reading."""

import sqlite3
import sys

import serial

port = serial.Serial(sys.argv[1])
database = sqlite3.connect(f"{sys.argv[2]}/floor.sqlite", isolation_level=None)
database.executescript(
    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE IF NOT EXISTS readings (value)"
)
print('{"event": "armed"}', flush=True)
while True:
    frame = port.read(1)
    while not frame.endswith(b"\r"):
        frame += port.read(port.in_waiting or 1)
    database.execute("INSERT INTO readings VALUES (?)", (frame[3:-1].decode(),))
    print('{"event": "captured"}\n{"event": "armed"}', flush=True)
