"""The time of `import conglo` and a first small solve: cold, warm and from a read-only install.

    .venv/bin/python benchmarks/startup.py [METHOD ...]

Each figure is from a new process on a copy of the package, byte-compiled as pip leaves it. Times
are CPU times, so that a busy machine matters less. Root ignores permissions, so under root the
processes give up that privilege by way of `setpriv`.
"""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import conglo

WARM_ROUNDS = 3
UNPRIVILEGED = ["setpriv", "--inh-caps=-all", "--bounding-set=-all"] if os.geteuid() == 0 else []
SCRIPT = """
import os, sys, time
marks = [time.process_time()]
import conglo
marks.append(time.process_time())
conglo.minimize
marks.append(time.process_time())
limit = {"type": "ineq", "fun": lambda x: 3 - x[0] - x[1]}
result = conglo.minimize(
    lambda x: (x[0] - 1) ** 2 + (x[1] - 2.5) ** 2,
    [(0, 5), (0, 5)], limit, method=sys.argv[1], maxfev=1000, seed=0,
)
marks.append(time.process_time())
assert result.success and conglo.__file__.startswith(sys.argv[2])
assert str(os.access(conglo.__path__[0], os.W_OK)) == sys.argv[3]
print(*(after - before for before, after in zip(marks, marks[1:])))
"""


def install(root: Path, writable: bool, with_home: bool) -> None:
    source, package = Path(conglo.__file__).parent, root / "site/conglo"
    shutil.copytree(source, package, ignore=shutil.ignore_patterns("__pycache__"))
    compileall.compile_dir(package, quiet=1)
    (root / "home").mkdir()
    (root / "home").chmod(0o777 if with_home else 0o555)
    root.chmod(0o755)
    if not writable:
        for path in [package, *package.rglob("*")]:
            path.chmod(0o555)


def first_solve(root: Path, method: str, writable: bool) -> list[float]:
    """Seconds to import conglo, to load its dependencies, and to solve."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "XDG_"))}
    output = subprocess.check_output(
        [*UNPRIVILEGED, sys.executable, "-W", "error", "-c", SCRIPT, method, root, str(writable)],
        cwd=root,
        env=inherited | {"PYTHONPATH": str(root / "site"), "HOME": str(root / "home")},
    )
    return [float(seconds) for seconds in output.split()]


def main(methods: list[str]) -> None:
    print(f"{'method':<10}{'install':<22}{'import':>8}{'libraries':>11}{'cold':>8}{'warm':>8}")
    installs = {
        "writable": (True, True),
        "read-only": (False, True),
        "read-only, no home": (False, False),
    }
    for method in methods:
        for name, (writable, with_home) in installs.items():
            with tempfile.TemporaryDirectory() as folder:
                install(root := Path(folder), writable, with_home)
                rounds = 1 + (WARM_ROUNDS if with_home else 1)
                runs = [first_solve(root, method, writable) for _ in range(rounds)]
            imports, libraries, (cold, *warm) = zip(*runs, strict=True)
            times = f"{min(imports):8.3f}{min(libraries):11.2f}{cold:8.2f}{min(warm):8.2f}"
            print(f"{method:<10}{name:<22}{times}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or ["auto", "de"])
