"""What the page's and the static figure's overlap of contrasts have in common."""

from typing import Any

MOST_COMPARED, MOST_COMBINATIONS = 12, 20
VENN: dict[int, dict[str, Any]] = {
    2: {
        "centres": [(-0.55, 0), (0.55, 0)],
        "regions": {"10": (-1, 0), "01": (1, 0), "11": (0, 0)},
    },
    3: {
        "centres": [(-0.55, 0.32), (0.55, 0.32), (0, -0.64)],
        "regions": {
            "100": (-0.95, 0.55),
            "010": (0.95, 0.55),
            "001": (0, -1.1),
            "110": (0, 0.68),
            "101": (-0.6, -0.35),
            "011": (0.6, -0.35),
            "111": (0, 0),
        },
    },
}
"""By the number of contrasts: circles of radius 1, and where each combination's count stands."""


def compared(calls: dict[str, int]) -> list[str]:
    """Return as many contrasts as a figure can hold, those with most calls, in their own order."""
    most = sorted(calls, key=lambda name: -calls[name])[:MOST_COMPARED]
    return [name for name in calls if name in most]
