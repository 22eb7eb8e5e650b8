"""`make accept`: runs pws-accept against the reference CBC. Other options go to pws-accept."""
import argparse
import signal
import subprocess
import sys
import tempfile

from lab import programs
from reference_cbc.bench import Bench
from reference_cbc.defects import DEFECTS

parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
parser.add_argument("--defect", action="append", default=[], choices=DEFECTS, metavar="NAME")
options, others = parser.parse_known_args()
name = " with ".join(filter(None, ["pwsd's reference CBC", ", ".join(options.defect)]))

with tempfile.TemporaryDirectory() as folder, Bench(programs.Lab(folder), *options.defect) as bench:
    suite = subprocess.Popen(bench.command_line("--cbc-name", name, *others))
    # The suite cleans up and writes its report when it is interrupted, and the lab must outlast it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: suite.terminate())
    status = suite.wait()
sys.exit(status)
