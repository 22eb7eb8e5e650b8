"""The three ways in which a case can end without passing."""


class Mismatch(AssertionError):
    """The CBC has failed the case."""

    def __init__(self, expected: str, came: str) -> None:
        super().__init__(f"Expected {expected}, but {came}")
        self.expected, self.came = expected, came


class NotRun(Exception):
    """The CBC, its adapter or the lab cannot do something that the case needs."""


class LabError(Exception):
    """pwsd or the adapter did not work, or the network was disturbed. That says nothing about the
    CBC."""
