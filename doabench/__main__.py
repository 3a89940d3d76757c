import sys

from doabench.cli import main

sys.exit(main())
