#!/usr/bin/env python3
"""The ``exdate`` command, run from a checkout."""

from exdate.__main__ import main

if __name__ == "__main__":
    main()
