"""Other libraries raise errors of every kind on a damaged file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ..model.errors import TdnfError


@contextmanager
def named(kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (TdnfError, ImportError):
        raise
    except Exception as error:
        cause = " ".join(str(error).split())
        raise TdnfError(f"this {kind} file is damaged or cut short: {cause:.150}") from error
