"""For each line of input, the seconds to wait before a send, takes one turn at Python's prompt and answers with a line."""
import sys

from pexpect import replwrap

repl = replwrap.python("python3")
for line in sys.stdin:
    # The delay is 0.05 unless set.
    repl.child.delaybeforesend = float(line) or None
    assert "42" in repl.run_command("6 * 7")
    print("done", flush=True)
