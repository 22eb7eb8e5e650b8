"""The real daemon and nodes at national scale. docs/performance.md explains each figure."""
import argparse
import json
import os
import pathlib
import statistics
import sys

sys.path.insert(0, str(pathlib.Path(__file__).parents[1]))
import overload  # noqa: E402
import speed  # noqa: E402
from network import progress  # noqa: E402
from plot import LIMIT_MS, over_bare, over_limit, plot  # noqa: E402

FAULTS = {"daemon": "The daemon stops for 2 s", "simulator": "The simulator stops for 2 s",
          "loss": "5% of datagrams are lost", "both": "Either stops, under that loss",
          "restart": "All nodes restart", "death": "All nodes die"}
median = statistics.median


def spread(values, digits):
    return "{1:.{0}f} ({2:.{0}f}–{3:.{0}f})".format(digits, median(values), min(values),
                                                    max(values))


def table(headings, rows):
    for row in [headings, ["---"] * len(headings), *rows] if rows else []:
        print("| " + " | ".join(row) + " |")
    print()


def seconds(values_ms):
    return spread([ms / 1000 for ms in values_ms], 2)


def show_speed(results):
    def network(r):
        return r["rat"].upper(), f"{r['cells']:,}"

    table(["Radio", "Cells", "Last phone, s", "÷ limit", "Handover, ms", "Bare loop, ms",
           "÷ bare loop"],
          [[*network(r), seconds(r["last_ms"]), spread(over_limit(r), 3),
            spread(r["handover_ms"], 1), spread(r["bare_ms"], 1), spread(over_bare(r), 2)]
           for r in results])
    table(["Radio", "Cells", "All up, s", "CPU paging, %", "CPU idle, %", "Peak MiB"],
          [[*network(r), f"{r['up_s']:.1f}", f"{median(r['cpu_percent']):.1f}",
            f"{r['idle_percent']:.1f}", f"{r['peak_mib']:.0f}"] for r in results])
    table(["Radio", "Cells", "Last phone, loaded, s", "÷ quiet", "REST calls/s", "Late frames, %",
           "Peak MiB", "CPU %, 3 → 30 texts", "MiB, 3 → 30 texts"],
          [[*network(r), seconds(r["loaded_ms"]),
            f"{median(r['loaded_ms']) / median(r['last_ms']):.3f}", f"{r['rest_per_s']:.0f}",
            f"{r['late_percent']:.4f}", f"{r['loaded_mib']:.0f}",
            *(f"{few:.1f} → {many:.1f}" for few, many in zip(r["texts_3"], r["texts_30"]))]
           for r in results if "loaded_ms" in r])


def show_faults(results):
    table(["Fault", "Radio", "Cells", "Seconds", "Runs passed"],
          [[words, r["rat"].upper(), f"{r['cells']:,}",
            spread([run["seconds"] for run in runs], 2),
            f"{sum(run['passed'] for run in runs)} of {len(runs)}"]
           for name, words in FAULTS.items() for r in results if (runs := r["runs"].get(name))])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=pathlib.Path)
    parser.add_argument("--rat", nargs="+", choices=list(LIMIT_MS), default=list(LIMIT_MS))
    parser.add_argument("--cells", type=int, nargs="*", default=[300, 3000, 30000, 65535])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--load-at", type=int, default=3000, help="the size to put under load")
    parser.add_argument("--faults", nargs="*", choices=list(FAULTS), default=list(FAULTS))
    parser.add_argument("--faults-at", type=int, default=30000, help="the size to put them to")
    parser.add_argument("--runs", type=int, default=10, help="of each fault")
    options = parser.parse_args()
    speeds = [speed.measure(rat, cells, options) for rat in options.rat for cells in options.cells]
    faults = [overload.measure(rat, options) for rat in options.rat if options.faults]
    if speeds:
        print(f"\nSCTP: {speeds[0]['sctp']}; {os.cpu_count()} cores; median (least–most)\n")
        show_speed(speeds)
        (options.build / "bench.svg").write_text(plot(speeds))
    show_faults(faults)
    (options.build / "bench.json").write_text(json.dumps({"speeds": speeds, "faults": faults}))
    progress(f"the figures are in {options.build}/bench.json")
    return not all(run["passed"] for r in faults for runs in r["runs"].values() for run in runs)


if __name__ == "__main__":
    sys.exit(main())
