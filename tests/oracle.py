"""The definitions, written slowly and plainly. Nothing here comes from the package.

A track is a list of fixes ``(t, x, ...)``; a group is a list of tracks.
"""

from itertools import pairwise
from statistics import median


def fixes_of(track):
    """Return a staymap Track as a list of fixes."""
    return [(t, *point) for t, point in zip(track.seconds.tolist(), track.points.tolist(), strict=True)]


def time_inside(a, b, corner, side):
    """Return when the move from fix a to fix b is in the square, or None."""
    first, last = 0.0, 1.0
    for start, end, low in zip(a[1:], b[1:], corner, strict=True):
        if start == end:
            if not low <= start <= low + side:
                return None
        else:
            shares = sorted([(low - start) / (end - start), (low + side - start) / (end - start)])
            first, last = max(first, shares[0]), min(last, shares[1])
    if first > last:
        return None
    return a[0] + first * (b[0] - a[0]), b[0] if last == 1 else a[0] + last * (b[0] - a[0])


def union(spans):
    merged = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return merged


class Group:
    """Tracks under an outage rule."""

    def __init__(self, tracks, outages="interpolate", max_step=None, max_outage=3 * 86400):
        self.start = min(track[0][0] for track in tracks)
        self.end = max(track[-1][0] for track in tracks)
        self.moves, rests = [], []
        for track in tracks:
            steps = [b[0] - a[0] for a, b in pairwise(track)]
            limit = max_step or max(3 * 3600, 4 * median(steps or [0]))
            self.moves += [(fix, fix) for fix in track]
            for a, b in pairwise(track):
                if outages == "interpolate" or b[0] - a[0] <= limit:
                    self.moves.append((a, b))
                elif outages == "present":
                    self.moves.append((a, (b[0], *a[1:])))
                elif outages == "pause" and b[0] - a[0] <= max_outage:
                    rests.append((a[0], b[0]))
        self.pauses = union(rests)
        for start, end in union((a[0], b[0]) for a, b in self.moves if b[0] > a[0]):
            pieces = [piece for a, b in self.pauses for piece in ((a, min(b, start)), (max(a, end), b))]
            self.pauses = [(a, b) for a, b in pieces if a < b]

    def elapsed(self, start, end):
        """Return the time from start to end that is not paused."""
        return end - start - sum(max(0, min(b, end) - max(a, start)) for a, b in self.pauses)

    def spans(self, corner, side):
        """Return the maximal real times inside the square."""
        return union(filter(None, (time_inside(a, b, corner, side) for a, b in self.moves)))

    def longest_absence(self, corner, side):
        marks = [self.start, *(time for span in self.spans(corner, side) for time in span), self.end]
        return max(self.elapsed(a, b) for a, b in zip(marks[::2], marks[1::2], strict=True))

    def dwell(self, corner, side):
        return sum(end - start for start, end in self.spans(corner, side))

    def stays(self, corner, side, gap):
        """Return (start, end, dwell, longest absence) for each maximal period with no absence over gap."""
        found = []
        for start, end in self.spans(corner, side):
            away = self.elapsed(found[-1][1], start) if found else float("inf")
            if away <= gap * (1 + 1e-9):
                first, _, dwell, longest = found.pop()
                found.append((first, end, dwell + end - start, max(longest, away)))
            else:
                found.append((start, end, end - start, 0.0))
        return found


def longest_absence(track, corner, side, **rule):
    """G(corner) for one track."""
    return Group([track], **rule).longest_absence(corner, side)
