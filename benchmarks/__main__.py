"""Print what each benchmark measures beside its target. Run it on an otherwise idle machine."""

import sys
from importlib import import_module

NAMES = ("simulator", "optimizers", "readers", "site_sizing", "reproduction")

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"No benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}.")
    for name in sys.argv[1:] or NAMES:
        print(name, flush=True)
        for what, value, target in import_module(f"benchmarks.{name}").measure():
            print(f"  {what:72} {value:10.4g}   {target}", flush=True)
