"""One file over HTTP: time-outs, bounded retries, a check of its size, and a progress bar."""

import errno
import http.client
import shutil
import socket
import ssl
import sys
import urllib.error
import urllib.request
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from time import monotonic, sleep
from typing import Any

from probewise import __version__
from probewise.cli import bar
from probewise.errors import InputError

TIMEOUT = 60.0
"""Seconds of silence after which an attempt is given up."""
PAUSES = (1.0, 4.0, 15.0)
"""Seconds before each further attempt, unless the server asks for more."""
LONGEST_PAUSE = 120
_CHUNK = 1 << 18
_SECONDS_PER_FRAME = 0.1
_NO_ROUTE = (errno.ECONNREFUSED, errno.ENETUNREACH, errno.EHOSTUNREACH)


class Unavailable(InputError):
    """The file could not be fetched. The message is a clause that says why."""


class Absent(Unavailable):
    """The server answers that it has no such file."""


class Passing(Unavailable):
    """A fault that another attempt may not meet."""

    def __init__(self, reason: str, pause: float = 0) -> None:
        super().__init__(reason)
        self.pause = pause


class _Redirects(urllib.request.HTTPRedirectHandler):
    def redirect_request(self, request: urllib.request.Request, *answer: Any) -> Any:
        response, *_, target = answer
        if not target.startswith(("https://", f"{request.type}://")):
            response.close()
            raise Unavailable(f"the server redirects to {target!a}, which is less secure")
        return super().redirect_request(request, *answer)


def download(
    address: str,
    name: str,
    path: Path,
    largest: int,
    check: Callable[[], None],
    suffices: Callable[[], bool] | None = None,
) -> None:
    """Fill `path` with a file that passes `check`. Without a name, no progress is shown.

    With `suffices`, only so much of the file's start is fetched that it returns true.
    """
    transfer, pauses = (
        _Transfer(address=address, name=name, path=path, largest=largest, suffices=suffices),
        list(PAUSES),
    )
    while True:
        try:
            transfer.attempt()
            transfer.version = ""  # If what has arrived fails its check, none of it is kept.
            return check()
        except Passing as fault:
            if not pauses:
                raise Unavailable(f"{fault} (tried {len(PAUSES) + 1} times)") from None
            if fault.pause > LONGEST_PAUSE:
                raise Unavailable(f"{fault}, and asks to wait {fault.pause:.0f} s") from None
            pause = max(pauses.pop(0), fault.pause)
            print(f"{name or address}: {fault}; trying again in {pause:g} s.", file=sys.stderr)
            sleep(pause)


@dataclass
class _Transfer:
    address: str
    name: str
    path: Path
    largest: int
    suffices: Callable[[], bool] | None
    version: str = ""
    """The server's mark of the file that has partly arrived, with which it can be continued."""

    def attempt(self) -> None:
        arrived = self.path.stat().st_size if self.version else 0
        with self._open(arrived) as response:
            headers = response.headers
            if response.status != 206:
                arrived = 0
            elif not headers.get("Content-Range", "").startswith(f"bytes {arrived}-"):
                self.version = ""
                raise Passing("the server sent another part of the file")
            self.version = headers.get("ETag") or headers.get("Last-Modified") or ""
            total = None if response.length is None else arrived + response.length
            if not self.suffices:
                self._check_room(total or 0, response.length or 0)
            try:
                arrived = self._receive(response, arrived, total)
            finally:
                if self.name and bar.is_terminal(sys.stderr):
                    bar.erase(sys.stderr)
        if total is not None and arrived < total and not (self.suffices and self.suffices()):
            raise Passing(f"the connection was cut after {arrived:,} of {total:,} bytes")

    def _open(self, start: int) -> Any:
        headers = {"User-Agent": f"probewise/{__version__}"}
        headers |= {"Range": f"bytes={start}-", "If-Range": self.version} if start else {}
        request = urllib.request.Request(self.address, headers=headers)
        try:
            return urllib.request.build_opener(_Redirects).open(request, timeout=TIMEOUT)
        except urllib.error.HTTPError as answer:
            with answer:
                raise _refusal(answer) from None
        except urllib.error.URLError as error:
            raise _fault(error.reason) from None
        except (OSError, http.client.HTTPException) as error:
            raise _fault(error) from None

    def _receive(self, response: Any, arrived: int, total: int | None) -> int:
        terminal, drawn = bar.is_terminal(sys.stderr), 0.0
        size, next_look = f" of {total / 1e6:,.1f}" if total else "", _CHUNK
        with self.path.open("ab" if arrived else "wb") as file:
            while chunk := _next_chunk(response):
                arrived += file.write(chunk)
                self._check_room(arrived, 0)
                # Each look reads the file from its start, so they come at doubling sizes.
                if self.suffices and arrived >= next_look:
                    file.flush()
                    if self.suffices():
                        break
                    next_look = 2 * arrived
                if self.name and terminal and monotonic() > drawn + _SECONDS_PER_FRAME:
                    drawn, text = monotonic(), f"{arrived / 1e6:,.1f}{size} MB {self.name}"
                    bar.draw(sys.stderr, arrived / total if total else 0, text)
        return arrived

    def _check_room(self, size: int, to_come: int) -> None:
        if size > self.largest:
            raise Unavailable(f"it is larger than the limit of {self.largest >> 20:,} MiB")
        if to_come and to_come > shutil.disk_usage(self.path.parent).free:
            raise OSError(errno.ENOSPC, f"no room for {to_come / 1e6:,.0f} MB", self.path.parent)


def _next_chunk(response: Any) -> bytes:
    try:
        return bytes(response.read1(_CHUNK))
    except (OSError, http.client.HTTPException) as error:
        raise _fault(error) from None


def _refusal(answer: urllib.error.HTTPError) -> Unavailable:
    reason = (
        f"the server answers {answer.code} {http.client.responses.get(answer.code, '')}".strip()
    )
    if answer.code in (404, 410):
        return Absent(reason)
    if answer.code in (408, 429) or answer.code >= 500:
        wait = answer.headers.get("Retry-After", "")
        return Passing(reason, float(wait) if wait.isdecimal() else 0)
    return Unavailable(reason)


def _fault(error: object) -> Unavailable:
    if isinstance(error, TimeoutError):
        return Passing(f"the server was silent for {TIMEOUT:g} s")
    if isinstance(error, ssl.SSLCertVerificationError):
        return Unavailable(f"the server's certificate is not trusted ({error.verify_message})")
    if isinstance(error, socket.gaierror) or getattr(error, "errno", None) in _NO_ROUTE:
        return Unavailable(f"the server cannot be reached ({getattr(error, 'strerror', '')})")
    return Passing("the connection was cut")
