#!/usr/bin/env python
from fixbook.cli import main

if __name__ == "__main__":
    main()
