"""Checks binder/ as far as is possible without building an image."""

import os
import subprocess
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
EXPECTED_IN_PLAN = ["binder/environment.yml", "binder/postBuild", "binder/start", "python=3.12"]


def environment(folder: Path) -> dict[str, str]:
    venv.create(folder, with_pip=True)
    return os.environ | {"PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}"}


def run(command: list[str], variables: dict[str, str], folder: Path) -> str:
    done = subprocess.run(command, env=variables, cwd=folder, text=True, capture_output=True)
    if done.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def main(scratch: Path) -> None:
    clone = scratch / "clone"
    run(["git", "clone", str(ROOT), str(clone)], dict(os.environ), scratch)

    tools = environment(scratch / "tools")
    run(["pip", "install", "jupyter-repo2docker"], tools, scratch)
    plan = run(
        ["repo2docker", "--no-build", "--user-id=1000", "--user-name=jovyan", "."], tools, clone
    )
    if missing := [part for part in EXPECTED_IN_PLAN if part not in plan]:
        raise SystemExit(f"repo2docker's plan does not mention {missing}:\n{plan}")
    print("repo2docker's plan uses binder/ and Python 3.12.")

    clean = environment(scratch / "clean")
    run(["binder/postBuild"], clean, clone)
    solve = "import momsos_explore as mx; print(mx.minimize('x^4 - 2 x^2'))"
    print(run([str(clone / "binder" / "start"), "python", "-c", solve], clean, scratch))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name))
