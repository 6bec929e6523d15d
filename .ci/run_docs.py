"""Run the Python blocks and the `optnet` lines of each page, in order, in an empty folder."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_page(page: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for language, code in BLOCK.findall(page.read_text(encoding="utf-8")):
            lines = [line for line in code.splitlines() if line.startswith("optnet ")]
            shell = ["bash", "-ec", "\n".join(lines)]
            command = [sys.executable, "-c", code] if language == "python" else shell
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("models/*.md")]:
        print(f"Running the code in {page.relative_to(ROOT)}", flush=True)
        run_page(page)
