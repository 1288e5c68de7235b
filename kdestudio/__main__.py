"""``python -m kdestudio`` is the same as ``kdestudio``."""

from kdestudio.cli import main

raise SystemExit(main())
