"""Runs in the peers' environment. Prints RTAMT's seconds for a response time, and whether the trace meets it."""

import sys
import time

import numpy as np
import rtamt

trace = {name: values.tolist() for name, values in np.load(sys.argv[1]).items()}
specification = rtamt.StlDiscreteTimeSpecification()
specification.declare_var("command", "float")
specification.declare_var("pressure", "float")
specification.spec = f"always(rise(command > 0.5) implies eventually[0,{sys.argv[2]}](pressure > 30))"
specification.parse()
start = time.process_time()
robustness = specification.evaluate(trace)
print(time.process_time() - start, robustness[0][1] > 0)
