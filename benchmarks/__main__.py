"""python -m benchmarks [core] [coverage] [repairs] [fit] [web] [report] [batch] [programme]"""

import importlib
import sys

NAMES = ("core", "coverage", "repairs", "fit", "web", "report", "batch", "programme")


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"There is no benchmark {min(unknown)}. Choose from {', '.join(NAMES)}.")
    missed = 0
    for name in sys.argv[1:] or NAMES:
        for label, ratio, target, met in importlib.import_module(f"benchmarks.{name}").measure():
            print(f"{'met   ' if met else 'MISSED'} {label}: {ratio:.3g} (target: {target})", flush=True)
            missed += not met
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
