"""The memory of the RSE with 4000 states, for the TM strength perturbation. It takes minutes."""

import time

from measuring import SPHERE, peak_megabytes

if __name__ == "__main__":
    for version in (1, 2, 3, 4):
        job = SPHERE | {"version": version, "kmax": 2221, "shell": (0, 1), "deps": 7, "digits": 15}
        start = time.perf_counter()
        memory = peak_megabytes(f"assert len(rseref.rse(**{job})) == 4000")
        seconds = time.perf_counter() - start
        print(f"version {version}: {seconds:.0f} s, {memory / 1000:.1f} GB (target 4)", flush=True)
