"""The benchmark's two ratios against the number of cells, as SVG."""
import math
import statistics

COLOURS = {"umts": "#0b62a4", "lte": "#c2571a"}
WIDTH, HEIGHT = 330, 190
# One paging cycle; in LTE also one wait each for SIB1 and SIB10.
LIMIT_MS = {"umts": 1280, "lte": 1280 + 20 + 80}


def over_limit(result):
    return [ms / LIMIT_MS[result["rat"]] for ms in result["last_ms"]]


def over_bare(result):
    """Each round against the bare one that followed it."""
    return [ms / bare_ms for ms, bare_ms in zip(result["handover_ms"], result["bare_ms"])]


def text(x, y, words, anchor="middle", fill="#333"):
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}" fill="{fill}">{words}</text>'


def panel(results, left, title, values_of, bottom, step):
    steps = math.ceil((max(max(values_of(r)) for r in results) - bottom) / step)
    ticks = [bottom + step * i for i in range(steps + 1)]

    def x(cells):
        return left + WIDTH * (math.log10(cells) - 2.3) / 2.85

    def y(value):
        return 35 + HEIGHT * (ticks[-1] - value) / (ticks[-1] - ticks[0])

    def line(points, style):
        joined = " ".join(f"{a:.1f},{b:.1f}" for a, b in points)
        return f'<polyline points="{joined}" fill="none" {style}/>'

    yield text(left + WIDTH / 2, 18, title)
    for tick in ticks:
        yield line([(left, y(tick)), (left + WIDTH, y(tick))], 'stroke="#ddd"')
        yield text(left - 6, y(tick) + 4, f"{tick:g}", "end")
    for cells in sorted({r["cells"] for r in results}):
        yield text(x(cells), HEIGHT + 53, f"{cells:,}", "start" if cells > 50000 else "middle")
    yield text(left + WIDTH / 2, HEIGHT + 68, "cells")
    for row, (rat, colour) in enumerate(COLOURS.items()):
        series = [(x(r["cells"]), values_of(r)) for r in results if r["rat"] == rat]
        style = f'stroke="{colour}" stroke-width="2"'
        yield line([(at, y(statistics.median(values))) for at, values in series], style)
        for at, values in series:
            yield line([(at, y(min(values)) + 1), (at, y(max(values)) - 1)], style)
        yield text(left + 45 + 50 * row, 50, rat.upper(), "start", colour)


def plot(results):
    parts = [*panel(results, 45, "Last phone alerted ÷ the physical limit", over_limit, 0.9, 0.1),
             *panel(results, 430, "Last node's first page handed over ÷ the bare loop", over_bare,
                    0, 0.5)]
    return ('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 790 268" font-family="sans-serif"'
            ' font-size="12">\n<rect width="790" height="268" fill="#fff"/>\n'
            + "\n".join(parts) + "\n</svg>\n")
