import sys

from markpy.cli.main import main

sys.exit(main())
