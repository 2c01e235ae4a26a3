"""One peer on one workload: one.py PEER WORKLOAD TRIALS SEED DATA. It warms up, says so, and then does one timed
run for each line that it reads."""
import importlib
import json
import sys
import time

started = time.perf_counter()
import numpy as np  # noqa: E402

peer, workload, trials, seed, data = sys.argv[1:]
module = importlib.import_module("with_" + peer)
imported = time.perf_counter()
run, batch = getattr(module, workload), module.BATCH.get(workload, 1)
argument = np.load(data).ravel() if workload == "forecast" else batch


def timed(calls):
    rng, begin = np.random.default_rng(int(seed)), time.perf_counter()
    answers = np.concatenate([run(rng, argument) for _ in range(calls)])
    return {"seconds": time.perf_counter() - begin, "trials": len(answers), "mean": answers.mean(), "variance": answers.var()}


first = timed(1)["seconds"] if peer in ("numba", "jax") or workload != "forecast" else None
print("ready", flush=True)
for _ in sys.stdin:
    calls = -(-int(trials) // batch)
    report = timed(calls)
    report.update(imports=imported - started, compile=max(0, first - report["seconds"] / calls) if first else 0)
    print(json.dumps(report), flush=True)
