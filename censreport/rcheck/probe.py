"""What is installed of R, its packages and rpy2."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import metadata

from censreport.rcheck.installation import (
    OPTIONAL_PACKAGES,
    PACKAGES,
    install_command,
    rpy2_requirement,
)
from censreport.rcheck.locating import RUnavailableError, find_rscript, r_settings
from censreport.rcheck.process import RPY2_CHILD, run_child

_TIME_LIMIT = 30.0

# Needs no package, since any of them may be the missing one.
_LIST_VERSIONS = (
    "cat('\\nfound R', format(getRversion()), '\\n'); for (name in commandArgs(TRUE)) "
    "if (nzchar(system.file(package = name))) "
    "cat('found', name, packageDescription(name)$Version, '\\n')"
)


@dataclass(frozen=True)
class RProbe:
    rscript: str | None = None
    r_version: str | None = None
    packages: Mapping[str, str] = field(default_factory=dict)
    """The versions of the needed and the optional packages that are installed."""
    missing_packages: tuple[str, ...] = PACKAGES
    problem: str | None = None
    """Why fits cannot be checked, if they cannot."""
    install_command: str | None = None
    """What installs the missing part of R on this system, if any is missing."""
    rpy2_version: str | None = None
    rpy2_problem: str | None = None
    rpy2_requirement: str | None = None
    """For pip: the rpy2 that suits this R."""

    @property
    def ready(self) -> bool:
        """Whether fits can be checked, through rpy2 or else Rscript."""
        return self.problem is None


def rpy2_version() -> str | None:
    try:
        return metadata.version("rpy2")
    except metadata.PackageNotFoundError:
        return None


def probe_r() -> RProbe:
    """Looks at R and rpy2, each in a child process."""
    found = replace(probe_packages(), rpy2_version=rpy2_version())
    if found.rpy2_version is None:
        return replace(found, rpy2_problem="rpy2 is not installed")
    if found.r_version is None:
        return replace(found, rpy2_problem="rpy2 needs R")
    ended = run_child(RPY2_CHILD, _TIME_LIMIT, settings=r_settings())
    if ended.status == 0:
        return found
    return replace(found, rpy2_problem=f"rpy2 did not load: {ended.complaint}")


def probe_packages() -> RProbe:
    """The part of `probe_r` that does not concern rpy2."""
    try:
        rscript = find_rscript()
    except RUnavailableError as error:
        return RProbe(problem=str(error), install_command=install_command())
    ended = run_child([rscript, "-e", _LIST_VERSIONS, *PACKAGES, *OPTIONAL_PACKAGES], _TIME_LIMIT)
    lines = (line.split() for line in ended.output.splitlines())
    versions = {words[1]: words[2] for words in lines if len(words) == 3 and words[0] == "found"}
    r_version = versions.pop("R", None)
    if r_version is None or ended.status != 0:
        problem = f"{rscript} did not run: {ended.complaint}"
        return RProbe(str(rscript), problem=problem, install_command=install_command())
    missing = tuple(name for name in PACKAGES if name not in versions)
    return RProbe(
        rscript=str(rscript),
        r_version=r_version,
        packages=versions,
        missing_packages=missing,
        problem=f"R lacks {', '.join(missing)}" if missing else None,
        install_command=install_command(missing) if missing else None,
        rpy2_requirement=rpy2_requirement(r_version),
    )
