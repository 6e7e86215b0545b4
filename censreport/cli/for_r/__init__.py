"""The other half of the R package in r/."""

import json
import sys

FORMAT = 1
"""Of a request and its answer. The R package states the one that it speaks."""


def bridge() -> None:
    """Answer the R package: JSON comes on standard input, and goes to standard output."""
    from censreport import __version__
    from censreport.cli.simulating import use_one_thread
    from censreport.errors import InputError

    try:
        request = json.loads(sys.stdin.buffer.read())
        stated = request["format"]
    except (ValueError, TypeError, KeyError):
        raise InputError("This command is for the R package, which sends it JSON.") from None
    answer: dict[str, object] = {"format": FORMAT, "version": __version__}
    if stated == FORMAT:
        if request["verb"] == "simulate":
            use_one_thread()
        from censreport.cli.for_r.answers import answer_to

        answer |= answer_to(request)
    print(json.dumps(answer, allow_nan=False))
