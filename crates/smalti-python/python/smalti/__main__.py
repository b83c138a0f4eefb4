"""The `smalti` command."""

import signal
import sys
from typing import NoReturn

from . import _host, _native


def main() -> NoReturn:
    """Runs the command line."""
    # Python's handler would only act once the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _host.owns_process = True
    sys.exit(_native.main(["smalti", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
