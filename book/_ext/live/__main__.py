"""Say which cells of some notebooks run in the page, and why the others do not."""

import sys
from pathlib import Path

from live.analysis import report

for argument in sys.argv[1:]:
    print(*report(Path(argument)), sep="\n")
