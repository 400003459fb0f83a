"""Control values over time, kept in bounded memory however many come."""

from idyl_live.rendering.notes import Control

# Beyond these, only the names are kept.
_MOST_NAMES = 64
_MOST_LINES_OF_A_NAME = 12
_MOST_NAMES_COUNTED = 10_000
# Several for each pixel across a picture.
_MOST_POINTS = 16_000

Point = tuple[float, float]  # a time and a value


class Line:
    """Once it is long, it keeps only the first, least, greatest and last value of each stretch of time."""

    def __init__(self) -> None:
        self.points: list[Point] = []

    def add(self, time: float, value: float) -> None:
        self.points.append((time, value))
        if len(self.points) > _MOST_POINTS:
            self._thin()

    def _thin(self) -> None:
        began = self.points[0][0]
        width = (self.points[-1][0] - began) / (_MOST_POINTS / 8) or 1.0
        stretches: dict[int, list[Point]] = {}
        for point in self.points:
            stretches.setdefault(int((point[0] - began) / width), []).append(point)
        self.points = []
        for points in stretches.values():
            values = [value for _, value in points]
            kept = {0, values.index(min(values)), values.index(max(values)), len(values) - 1}
            self.points += [points[index] for index in sorted(kept)]


class Curves:
    def __init__(self) -> None:
        self.lines: dict[str, dict[tuple[str, int], Line]] = {}  # by name, then by process and source
        self.only_if_moving: set[str] = set()
        self.dropped: dict[str, None] = {}  # names of which a line, or all, found no room

    def add(self, time: float, control: Control) -> None:
        process, name, value, source, only_if_moving = control
        lines = self.lines.get(name)
        if lines is None and len(self.lines) < _MOST_NAMES:
            lines = self.lines[name] = {}
            self.only_if_moving.update([name] * only_if_moving)
        if lines is not None and (process, source) not in lines and len(lines) < _MOST_LINES_OF_A_NAME:
            lines[process, source] = Line()
        if lines and (line := lines.get((process, source))):
            line.add(time, value)
        elif len(self.dropped) < _MOST_NAMES_COUNTED:
            self.dropped[name] = None
