"""Starts the benchmarks' processes on chosen cores, and makes their input."""
import os
import pathlib
import subprocess
import sys

CORES = sorted(os.sched_getaffinity(0))


def start(command, cores):
    threads = {name: str(len(cores)) for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS")}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env={**os.environ, **threads},
                            preexec_fn=lambda: os.sched_setaffinity(0, cores))


def peak_megabytes(process):
    """Waits for the process; gives the peak of it or of its largest child."""
    process.stdin.close()
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = status
    if status:
        sys.exit(f"{process.args} failed")
    return usage.ru_maxrss / 1024


def write_series(rclua, folder):
    """The forecaster's input."""
    code = 'rc.save("series.npy", rc.datasets.mackey_glass { steps = 22100, discard = 500 } - 0.9)'
    subprocess.run([rclua, "--out", folder, "-e", code], check=True)
    return pathlib.Path(folder, "series.npy")
