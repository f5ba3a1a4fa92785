"""``python -m staymap`` is the ``staymap`` command."""

from staymap._cli import main

if __name__ == "__main__":
    main()
