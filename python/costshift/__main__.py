"""`python -m costshift` is the program `costshift`."""

import sys

from costshift_command.launcher import main

sys.exit(main())
