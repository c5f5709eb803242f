"""How the static figures are drawn: panels become plain marks, and marks become files.

By hand, because Matplotlib's axes and texts take several times as long, in every contrast's job.
"""
