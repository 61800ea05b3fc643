"""Records a release for the guards: `python -m scripts.record_release COMMIT`."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
RECORDER = Path("scripts", "releases")


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def record(code, target):
    """Runs today's recorder on the code in that folder, away from this shell's settings."""
    ours = ("SHOP_", "DATABASE_URL", "REDIS_URL", "SMTP_URL")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    command = [sys.executable, "-m", "scripts.releases.recording", target]
    subprocess.run(command, cwd=code, env=env | {"PYTHONPATH": str(code)}, check=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit", help="the release's commit or tag")
    name = (
        git("rev-parse", "--short=7", f"{parser.parse_args().commit}^{{commit}}").decode().strip()
    )
    target = ROOT / "tests" / "releases" / name
    if target.exists():
        sys.exit(f"{target} exists already, and a release's record does not change.")
    with TemporaryDirectory() as scratch:
        code, draft = Path(scratch, "code"), Path(scratch, name)
        code.mkdir()
        subprocess.run(["tar", "-x"], cwd=code, input=git("archive", name), check=True)
        shutil.copytree(ROOT / RECORDER, code / RECORDER, dirs_exist_ok=True)
        record(code, draft)
        shutil.copytree(draft, target)
    print(f"Recorded {target.relative_to(ROOT)}. Commit it.")


if __name__ == "__main__":
    main()
