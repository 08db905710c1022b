"""For each line of input, a path, runs cat on it under pexpect, waits for the marker, and answers with a line."""
import sys

import pexpect

for line in sys.stdin:
    # The docs advise a larger maxread for much output. expect_exact needs no search window: it looks only at new text.
    child = pexpect.spawn("cat", [line.rstrip("\n")], encoding="utf-8", maxread=65536)
    child.ptyproc.delayafterclose = 0
    child.expect_exact("THE END", timeout=120)
    child.close()
    print("done", flush=True)
