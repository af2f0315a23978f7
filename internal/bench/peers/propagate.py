"""100,000 values of mu_s with their uncertainty, by the uncertainties package."""
import json
import math
import time

from uncertainties import ufloat, umath

N, DEGREE = 100_000, math.pi / 180
began, total = time.perf_counter(), 0.0
for i in range(N):
    tilt = ufloat((15 + 20 * i / N) * DEGREE, 1 * DEGREE)
    bed = ufloat((120 - 60 * i / N) * DEGREE, 10 * DEGREE)
    sine, cosine = umath.sin(bed), umath.cos(bed)
    total += (umath.tan(tilt) * (bed - sine * cosine) / (2 * (sine - bed * cosine))).std_dev
print(json.dumps({"seconds": time.perf_counter() - began, "values": [total]}))
