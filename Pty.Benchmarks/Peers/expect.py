"""For each line of input, a maxread and a path, runs cat on the path, waits for the marker, and answers with a line."""
import sys

import pexpect

for line in sys.stdin:
    # maxread is 2000 unless set. expect_exact needs no search window: it looks only at new text.
    maxread, path = line.rstrip("\n").split(" ", 1)
    child = pexpect.spawn("cat", [path], encoding="utf-8", maxread=int(maxread))
    child.ptyproc.delayafterclose = 0
    child.expect_exact("THE END", timeout=120)
    child.close()
    print("done", flush=True)
