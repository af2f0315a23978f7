"""Reads a log and averages it in blocks of 100 s, by pandas. Loading pandas is timed, as starting slurrylab is."""
import json
import sys
import time

began = time.perf_counter()
import pandas

loaded = time.perf_counter()
log = pandas.read_csv(sys.argv[1])
means = log.groupby(log["time [s]"] // 100).mean()
print(json.dumps({"seconds": time.perf_counter() - began, "values": [means["dp [kPa]"].iloc[0], loaded - began]}))
