import sys

from robustsp.cli import main

sys.exit(main())
