"""Real closes that come with the package. scripts/ecb_extract.py makes the file."""

from importlib.resources import files

from .._inputs.errors import must
from ._closes import Closes
from ._read import read


def example(currency: str = "CHF") -> Closes:
    """The price of a euro in Swiss francs ("CHF") or in dollars ("USD"), on each working day of 2011 to 2015.

    These are the euro reference rates of the European Central Bank, which gives them free of charge at
    www.ecb.europa.eu. Whoever passes them on must name the ECB as the source, and state any change.

    Notes
    -----
    Accuracy: the rates are the ECB's, unaltered. We kept two currencies and five years, and reversed the order.

    Examples
    --------
    >>> from pathlib_core import closes
    >>> closes.example("CHF").until("2015-01-15").prices[-2:]
    array([1.201, 1.028])
    """
    if not isinstance(currency, str) or currency.upper() not in ("CHF", "USD"):
        raise must("currency", "be 'CHF' or 'USD'", currency)
    return read((files(__package__) / "ecb.csv").read_bytes(), currency)
