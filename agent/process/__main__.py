"""The launcher's way in. Its arguments are only there to be seen in the process list."""

import sys

from covey.agent.process.startup import tune_startup

tune_startup()

from covey.agent.process.launched import main  # noqa: E402

sys.exit(main())
