"""Where downloads come from and are kept: an option, else a variable, else the default."""

import argparse
import os
import re
from dataclasses import dataclass
from pathlib import Path

from probewise.errors import InputError

ADDRESSES = {
    "geo_url": "https://ftp.ncbi.nlm.nih.gov/geo",
    "geo_query_url": "https://www.ncbi.nlm.nih.gov/geo/query/acc.cgi",
    "bioconductor_url": "https://bioconductor.org/packages/release",
}


@dataclass(frozen=True)
class Sources:
    geo_url: str
    geo_query_url: str
    bioconductor_url: str
    cache: Path

    def geo(self, kind: str, accession: str, path: str) -> str:
        """GEO files an accession under a stub, with nnn for its last three digits."""
        stub = re.sub(r"\d{1,3}$", "nnn", accession)
        return f"{self.geo_url}/{kind}/{stub}/{accession}/{path}"

    def platform_table(self, platform: str) -> str:
        return f"{self.geo_query_url}?targ=self&acc={platform}&form=text&view=full"

    def bioconductor(self, name: str) -> str:
        return f"{self.bioconductor_url}/data/annotation/src/contrib/{name}"


def variable(setting: str) -> str:
    """Return the name of the environment variable for a setting."""
    return f"PROBEWISE_{setting.upper()}"


def _option(setting: str) -> str:
    return f"--{setting.replace('_', '-')}"


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("mirrors and the cache")
    for name, default in ADDRESSES.items():
        group.add_argument(_option(name), metavar="URL", help=f"or {variable(name)}; {default}")
    group.add_argument("--cache", metavar="DIR", help=f"or {variable('cache')}; ~/.cache/probewise")


def sources_from(options: argparse.Namespace) -> Sources:
    def chosen(name: str) -> str:
        return getattr(options, name) or os.environ.get(variable(name), "")

    addresses = {name: (chosen(name) or usual).rstrip("/") for name, usual in ADDRESSES.items()}
    for name, address in addresses.items():
        if not re.fullmatch(
            r"https?://(\[[\da-f:]+\]|[\w.-]+)(:\d{1,5})?(/[!-~]*)?", address, re.A
        ):
            raise InputError(
                f"{_option(name)} or {variable(name)} is not a plain http or https address, such "
                f"as {ADDRESSES[name]}."
            )
    usual = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache", "probewise")
    return Sources(**addresses, cache=Path(chosen("cache") or usual).expanduser())
