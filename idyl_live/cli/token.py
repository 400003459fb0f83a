"""The secret that lets another computer send code. It is never a flag's value, which others could read in `ps`."""

import os

from idyl_live.cli.options import as_text
from idyl_live.limits import MIN_TOKEN_LENGTH
from idyl_live.syntax.diagnostics import IdylError, error
from idyl_live.syntax.files import reason
from idyl_live.syntax.source import NotText, decode

_LONGEST = 4_096


def read_token(path: str | None) -> str | None:
    """From the file if one is named, or else from IDYL_TOKEN, which the processes that we start then lack."""
    token, origin = os.environ.pop("IDYL_TOKEN", None) or None, "IDYL_TOKEN"
    if path is not None:
        try:
            with open(path, "rb") as stream:
                token, origin = decode(stream.read(_LONGEST)).text, f"'{path}'"
        except (OSError, NotText) as problem:
            raise IdylError(error(f"cannot read the token from '{path}': {reason(problem)}")) from None
    if token is None:
        return None
    token = as_text(token.strip())
    if len(token) < MIN_TOKEN_LENGTH or "\n" in token:
        hint = "make one with: python3 -c 'import secrets; print(secrets.token_hex())'"
        raise IdylError(
            error(f"the token in {origin} must be one line of {MIN_TOKEN_LENGTH} characters or more", None, hint)
        )
    return token
