"""`python -m stcq_ros` is `stcq`."""

import sys

from .cli.main import main

sys.exit(main())
