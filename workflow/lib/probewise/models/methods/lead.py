"""The choice of the test that the report leads with."""

from probewise.models.methods import METHODS
from probewise.models.methods.method import Outcome
from probewise.models.methods.verdicts import FAILED, SOUND, VERDICTS, Check
from probewise.models.scores import NOMINAL

_MEASURED = {
    "two groups": (
        "Where two groups of real tissue were given known changes, 3 to 9% of this test's calls at "
        "5% were false on average, and up to 4 lists in 100 were far worse."
    ),
    "f_test": (
        "Where three groups of real tissue were given known changes, 7% of this F-test's calls "
        "at 5% were false on average, and 3 lists in 100 were far worse."
    ),
}
"""From `make league`, as in docs/validation.md."""
_UNMEASURED = (
    "The stated rate holds where genes vary independently, and this test's check found nothing "
    "against that. In real tissue they do not, and the rate can then be exceeded."
)


def leading_test(checks: dict[str, Check]) -> tuple[str, str]:
    """Return the first test of the table among those with the best verdict, and the reason.

    A failed test comes last, and a too liberal one after any other that has not failed. The number
    of calls plays no part.
    """
    order = [name for name in METHODS if name in checks]

    def standing(name: str) -> tuple[bool, bool, int]:
        check = checks[name]
        return check.verdict == FAILED, check.liberal, VERDICTS.index(check.verdict)

    lead = min(order, key=standing)
    merit = METHODS[lead].merit
    if checks[lead].verdict != SOUND:
        return lead, f"{merit}, although no test passed its check without doubt"
    if lead != order[0]:
        return lead, f"{merit}, and it is the most powerful test that passed its check"
    return lead, f"{merit}, and its assumptions hold here"


def needs_caution(lead: Outcome) -> bool:
    return lead.check.verdict != SOUND or _has_ambiguous_calls(lead)


def trust(lead: Outcome) -> str:
    """Say how far the test's false discovery rate can be relied on, by what has been measured."""
    if lead.check.liberal:
        return f"Expect more false calls than the stated rate. {lead.check.sentence}"
    if lead.check.verdict != SOUND:
        return f"Take the stated rate as a rough guide only. {lead.check.sentence}"
    record = _MEASURED["f_test" if lead.case == "f_test" else "two groups"]
    record = record if lead.measured else _UNMEASURED
    if _has_ambiguous_calls(lead):
        return (
            "The groups differ in the same way as replicates do among themselves. That is "
            "usual for real differences, but an unrecorded batch or subtype looks the same, so "
            f"check that there is none. {record}"
        )
    return f"{record} No test can tell a group from a batch that coincides with it."


def _has_ambiguous_calls(lead: Outcome) -> bool:
    return lead.case == "ambiguous" and bool((lead.scores.fdr <= NOMINAL).any())
