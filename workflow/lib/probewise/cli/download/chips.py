"""From the chip's name in a CEL file to its Bioconductor packages and its GEO platform."""

import re

from probewise.formats.affymetrix.chips import PLATFORMS, short_name, unversioned

_WHOLE_TRANSCRIPT = r"-st\b|^(hta|mta|rta)-|^clariom"


def platform_of(chip: str) -> str:
    """Return nothing for a chip that is not known."""
    return PLATFORMS.get(short_name(chip), "")


def layout_packages(chip: str) -> dict[str, str]:
    """Return the packages that may hold the layout, best first, each with its usual version."""
    design = "pd." + re.sub(r"[^a-z0-9]+", ".", unversioned(chip))
    if re.fullmatch(r"pd\.(hu|mo|ra)(gene\.1\.\d|ex\.1\.0)\.st", design):
        design += ".v2" if design.startswith("pd.huex") else ".v1"
    version = "3.12.2" if re.match(r"pd\.[hr]ta\.", design) else "3.12.0"
    version = "3.14.1" if re.match(r"pd\.((hu|mo|ra)(gene|ex)|clariom)\.", design) else version
    if re.search(_WHOLE_TRANSCRIPT, chip.lower()):
        return {design: version}
    # A cdf package is far the smaller.
    return {f"{short_name(chip)}cdf": "2.18.0", design: version}
