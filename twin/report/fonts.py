"""Letters that the plots' font lacks, which Matplotlib draws as boxes and warns of one by one."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_MISSING = re.compile(r"Glyph (\d+) .* missing from")


@contextmanager
def missing_letters_told(tell: Callable[[str], object]) -> Iterator[None]:
    """Calls `tell` once if any letter was missing. Other warnings go their usual way."""
    letters: dict[str, None] = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("always", _MISSING.pattern)
        show_usually = warnings.showwarning

        def show(message: Warning | str, *details: Any, **options: Any) -> None:
            if found := _MISSING.match(str(message)):
                letters[chr(int(found[1]))] = None
            else:
                show_usually(message, *details, **options)

        warnings.showwarning = show
        yield
    if letters:
        some = "".join(list(letters)[:20])
        tell(f"The plots' font lacks letters such as {some!r}, which show there as boxes.")
