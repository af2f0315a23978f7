"""A plain logger: pyserial read in blocks, and sqlite3 committed four times a second, as safely as slurrylab's."""
import json
import pathlib
import sqlite3
import sys
import time

import serial

port, wanted = serial.Serial(sys.argv[1], 115200, timeout=10), int(sys.argv[2])
db = sqlite3.connect("peer.db")
db.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE samples (time, a, b, c, d, e, f, g, h)")
pathlib.Path("ready").touch()

rest, rows, stored, began = b"", [], 0, None
while stored < wanted:
    block = port.read(port.in_waiting or 1)
    if not block:
        sys.exit("nothing came")
    now = time.perf_counter()
    if began is None:
        began = committed = now
    *lines, rest = (rest + block).split(b"\n")
    rows += [(now, *map(float, line.split(b","))) for line in lines]
    if now - committed > 0.25 or stored + len(rows) >= wanted:
        with db:
            db.executemany("INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)
        rows, stored, committed = [], stored + len(rows), now
print(json.dumps({"seconds": time.perf_counter() - began}))
