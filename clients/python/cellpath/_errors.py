from ._types import Json


class CellpathError(Exception):
    """A request that failed.

    `code` is stable, such as "goal_blocked", while the wording of `message` may change.
    `details` has the error's other fields, such as "nearestFree". `status` is the HTTP
    status, or None if the error did not come with one.
    """

    def __init__(
        self,
        code: str,
        message: str,
        details: Json | None = None,
        status: int | None = None,
    ) -> None:
        super().__init__(code, message, details, status)
        self.code, self.message, self.status = code, message, status
        self.details = details or {}

    def __str__(self) -> str:
        return f"{self.code}: {self.message}"


class NoAnswer(CellpathError):
    """The service did not answer.

    With the code "no_connection", nothing was sent. With "no_reply" or "timeout", an
    edit or a scan may or may not be in force.
    """


def error_in(reply: Json, status: int | None = None) -> CellpathError:
    details = dict(reply["error"])
    return CellpathError(details.pop("code"), details.pop("message"), details, status)
