"""NIST's nonlinear problems by scipy, with the settings that get the most of them right to 6 digits."""
import json
import sys
import time

import numpy as np
from scipy.optimize import least_squares

NAMES = {"exp": np.exp, "log": np.log, "sin": np.sin, "cos": np.cos, "atan": np.arctan, "pi": np.pi}
np.seterr(all="ignore")
with open(sys.argv[1]) as file:
    problems = json.load(file)

began, right = time.perf_counter(), 0
for problem in problems:
    left, calculated = problem["Equation"].replace("^", "**").split("=")
    names = NAMES | dict(zip(problem["Columns"], np.array(problem["Rows"]).T))
    residuals = eval(f"lambda {','.join(problem['Constants'])}: ({calculated}) - ({left})", names)
    for start in problem["Starts"]:
        fit = least_squares(lambda b: residuals(*b), start, jac="cs", xtol=1e-15, ftol=1e-15, gtol=1e-15, max_nfev=10_000)
        right += bool(np.all(np.abs(fit.x / problem["Certified"] - 1) <= 1e-6))
print(json.dumps({"seconds": time.perf_counter() - began, "values": [right]}))
