"""Run the code of each page, or of those named, in order and in an empty folder.

That is the Python blocks and the `optnet` lines of the shell blocks. A block that opens with a
file's name after its language is saved as that file.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("models/*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_page(page: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for language, name, code in BLOCK.findall(page.read_text(encoding="utf-8")):
            if name:
                path = Path(folder, name)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(code, encoding="utf-8")
            elif language in ("python", "sh"):
                lines = [line for line in code.splitlines() if line.startswith("optnet ")]
                shell = ["bash", "-ec", "\n".join(lines)]
                command = [sys.executable, "-c", code] if language == "python" else shell
                subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    for page in [Path(name) for name in sys.argv[1:]] or PAGES:
        print(f"Running the code in {page.parent.name}/{page.name}", flush=True)
        run_page(page)
