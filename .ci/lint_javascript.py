"""Lint the report's scripts as the one script that they become in the page.

They share their names, so only the whole shows which are undefined or unused.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from deno import find_deno_bin

TEMPLATES = Path("workflow/lib/probewise/report/templates")
BROWSER_NAMES = (
    *("document", "SVGElement", "DOMParser", "XMLSerializer", "MutationObserver"),
    *("getComputedStyle", "matchMedia"),
)
"""The browser's globals that the scripts use and that Deno does not know."""
FURTHER_RULES = ("no-undef", "eqeqeq", "no-eval", "no-self-compare")
"""Besides the recommended ones."""


def scripts_of_page(name: str, folder: str) -> list[Path]:
    """Return the scripts in the order in which the page includes them."""
    page = (TEMPLATES / name).read_text("utf-8")
    (names,) = re.findall(r'for script in "([^"]+)"', page)
    return [TEMPLATES / folder / f"{script}.js" for script in names.split()]


def lint(scripts: list[Path]) -> list[str]:
    """Return each problem, with the file and the line that it is in."""
    lines, origins = [f"const {{ {', '.join(BROWSER_NAMES)} }} = globalThis;"], [__file__]
    for script in scripts:
        for number, line in enumerate(script.read_text("utf-8").splitlines(), 1):
            lines.append(line)
            origins.append(f"{script}:{number}")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "page.js").write_text("\n".join(lines), "utf-8")
        done = subprocess.run(
            [find_deno_bin(), "lint", "--json", f"--rules-include={','.join(FURTHER_RULES)}"],
            cwd=folder,
            env=os.environ | {"DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": folder},
            capture_output=True,
            text=True,
        )
    if not done.stdout:
        sys.exit(done.stderr)
    found = json.loads(done.stdout)
    problems = [error["message"] for error in found["errors"]]
    for problem in found["diagnostics"]:
        origin = origins[problem["range"]["start"]["line"] - 1]
        problems.append(f"{origin}: {problem['message']} ({problem['code']})")
    return problems


def main() -> None:
    scripts, combined = (
        scripts_of_page("study.html", "scripts"),
        scripts_of_page("combined/page.html", ""),
    )
    # The page of several studies uses only part of the scripts that it shares.
    further = [p for p in lint(combined) if "combined/" in p or "no-unused-vars" not in p]
    left_out = sorted(set(TEMPLATES.glob("scripts/**/*.js")) - set(scripts))
    if problems := [
        *(f"{path}: is not in study.html" for path in left_out),
        *lint(scripts),
        *further,
    ]:
        sys.exit("\n".join(problems))
    print(f"No problems in {len({*scripts, *combined})} scripts of the report")


if __name__ == "__main__":
    main()
