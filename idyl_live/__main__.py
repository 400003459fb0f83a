import sys

from idyl_live.cli import main

sys.exit(main())
