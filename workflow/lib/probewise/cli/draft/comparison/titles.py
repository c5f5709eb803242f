"""What the arrays' titles or names show: their groups, and their subjects' numbers."""

import re
from collections import Counter
from collections.abc import Iterator

from probewise.design.blocks import names_subjects

_ID = r"[ _.#-]*(?:(?:no|nr|id|number)[ _.#-]*)?"
_START, _END = r"(?<![^\W\d_])", r"(?![^\W_])"
_REPLICATE = re.compile(
    rf"(?i){_START}(?:(?:bio(?:l|logical)?|tech(?:nical)?)[ _.-]*)?"
    rf"(?:rep(?:l|licate|licat|eat)?|sample|array|exp(?:t|eriment)?|[bt]?r){_ID}"
    rf"(?:\d+|(?<=[ _.-])[a-z]){_END}"
)
_NUMBERED = re.compile(rf"(?i)([^\W\d_]+){_ID}([a-z]{{0,3}}\d+|(?<=[ _.-])[a-z]{_END})")
_AMOUNT = re.compile(
    rf"(?i:{_START}(?:day|d|week|wk|hour|time|dose|stage|grade|passage)[ _.-]?\d+(?:\.\d+)?|"
    rf"\d+(?:\.\d+)? ?(?:h|hrs?|hours?|hpi|dpi|min|d|days?|wks?|weeks?|"
    rf"[unµμ]m|[munµμ]g|gy|%){_END})"
)
_ACCESSION = re.compile(r"(?i)^gsm\d+[ _.-]*")
_IN_WORD = r"[^\s_,;:()\[\].-]|(?<=\d)\.(?=\d)|-(?![^\W_])"
"""No punctuation, except a decimal point or a sign."""
_WORD = re.compile(rf"(?:{_AMOUNT.pattern}|{_IN_WORD})+")


def _subject(title: str) -> re.Match[str] | None:
    """Find the like of "patient 7" or "donor B"."""
    starts = (word.start() for word in re.finditer(r"[^\W\d_]+", title))
    found = (_NUMBERED.match(title, start) for start in starts)
    return next((match for match in found if match and names_subjects(match[1])), None)


def subjects_in(titles: list[str]) -> list[str]:
    """Return each title's subject, if all name one."""
    found = [match for title in titles if (match := _subject(title))]
    subjects = [f"{match[1].lower()} {match[2].lstrip('0') or 0}" for match in found]
    return subjects if len(found) == len(titles) else []


def numbers_in(titles: list[str]) -> Iterator[list[str]]:
    """Yield each way to read a subject's number from every title. Replicates' numbers are none."""
    bare = [_AMOUNT.sub(" ", _REPLICATE.sub(" ", _ACCESSION.sub("", title))) for title in titles]
    for pattern in (r"\d+", r"[^\W_]*\d[^\W_]*"):
        found = [re.findall(pattern, title) for title in bare]
        fewest = min(map(len, found))
        for place in (*range(fewest), *range(-fewest, 0)):
            yield [own[place] for own in found]


def groups_in(titles: list[str]) -> list[str]:
    """Return what is left of each title without its numbering, if that makes replicated groups.

    Less is taken away first, so that "dose1 a" and "dose2 a" stay apart.
    """
    plain = [_ACCESSION.sub("", t).replace("\N{RIGHT SINGLE QUOTATION MARK}", "'") for t in titles]
    plain = [_REPLICATE.sub(" ", title) for title in plain]
    if len({subject.split()[0] for subject in subjects_in(plain)}) == 1:
        plain = [t.replace(match[0], " ", 1) for t in plain if (match := _subject(t))]
    split = [_WORD.findall(title) for title in plain]
    for strip in (list, _without_last, _without_first, _without_codes, _without_digits):
        groups = _without_shared([strip(own) for own in split])
        counts = Counter(groups)
        if len(counts) > 1 and min(counts.values()) > 1 and all(groups):
            return groups
    return []


def _is_code(word: str) -> bool:
    return bool(re.search(r"\d", word)) and not _AMOUNT.fullmatch(word)


def _without_last(words: list[str]) -> list[str]:
    last = "".join(words[-1:])
    if _AMOUNT.fullmatch(last):
        return words
    if len(words) > 1 and len(last) == 1:
        return words[:-1]
    return [*words[:-1], *filter(None, [re.sub(r"#?\d+$", "", last)])]


def _without_first(words: list[str]) -> list[str]:
    return words[1:] if words and _is_code(words[0]) else words


def _without_codes(words: list[str]) -> list[str]:
    return [word for word in words if not _is_code(word)]


def _without_digits(words: list[str]) -> list[str]:
    return [part for w in words for part in (re.findall(r"\D+", w) if _is_code(w) else [w])]


def _without_shared(split: list[list[str]]) -> list[str]:
    """Drop the words with which all start or end, and spell each level as it first was."""
    for side, rest in ((0, slice(1, None)), (-1, slice(-1))):
        while min(map(len, split)) > 1 and len({own[side].casefold() for own in split}) == 1:
            split = [own[rest] for own in split]
    spelling: dict[str, str] = {}
    return [spelling.setdefault(text.casefold(), text) for text in map(" ".join, split)]
