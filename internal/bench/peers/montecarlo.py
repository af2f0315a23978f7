"""A million trials of mu_s, by numpy."""
import json
import time

import numpy as np

began, random = time.perf_counter(), np.random.default_rng(1)
tilt = random.normal(np.radians(25), np.radians(1), 1_000_000)
bed = random.normal(np.radians(70), np.radians(10), 1_000_000)
sine, cosine = np.sin(bed), np.cos(bed)
mu = np.tan(tilt) * (bed - sine * cosine) / (2 * (sine - bed * cosine))
values = [mu.std(ddof=1), *np.quantile(mu, [0.025, 0.975]), mu.mean()]
print(json.dumps({"seconds": time.perf_counter() - began, "values": values}))
