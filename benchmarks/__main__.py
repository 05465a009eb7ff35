"""Runs the named benchmarks, or all, one after the other: `make bench BENCHMARKS="speed tour"`."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
ALL = sorted(path.stem for path in HERE.glob("[a-z]*.py") if '== "__main__"' in path.read_text("utf-8"))


def main():
    names = sys.argv[1:] or ALL
    if unknown := sorted(set(names) - set(ALL)):
        sys.exit(f"No benchmark {', '.join(unknown)}. There are: {', '.join(ALL)}.")
    failed = []
    for name in names:
        print(f"\n## {name}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
            failed.append(name)
    sys.exit(f"Failed or could not run here: {', '.join(failed)}" if failed else 0)


main()
