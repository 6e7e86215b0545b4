"""The study file that goes into a report's folder, and a copy of each file that it names."""

from __future__ import annotations

import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path
from typing import Any

from censreport.data import Sample
from censreport.data.sample import origin_of
from censreport.errors import InputError
from censreport.grouping import one_or_more
from censreport.options import options_of
from censreport.records.absent import ABSENT, present
from censreport.records.results import INPUTS, DataFile, Folder, Provenance
from censreport.study import manifest
from censreport.study.claims.reading import is_saved_fit
from censreport.study.limits import LARGEST_STUDY_FILE, at_most
from censreport.study.repeating.recipe import Recipe, as_keys, claims_files, with_claims_files
from censreport.study.repeating.samples import awaited, stored
from censreport.study.results import read_json
from censreport.study.study_loading import study_table
from censreport.study.study_schema import STUDY_FORMAT
from censreport.study.toml_text import toml_text, toml_values

STUDY_FILE, SECOND_STUDY_FILE = "study.toml", "rerun.toml"
"""The second name is for a folder in which the user has a study.toml."""

_TEMPLATES = f"{INPUTS}/templates"
_OPENING = """\
# The study behind the report in this folder. results.json has the versions of the software.
# To compute its numbers again and compare them:  censreport rerun .
# To write the report again:  censreport report {file} --out again{options}

"""
_OF_READING = {each.key for each in options_of("read").values()}
_FORMULAS = {"covariates", "covariates-of"}
_TEXT_FILES = (".csv", ".tsv", ".txt", ".dat")
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_FORMULA = re.compile(rb'(?:^|[,;\t\r\n])[ "]*(?:[=+@]|-(?![\d.,;\r\n-]|[Ii]nf))')
"""A cell that a spreadsheet would run, if a click on the file opened it there."""
_UNWRITABLE = "No CSV file reads back as this sample."


@dataclass(frozen=True)
class Packed:
    files: Mapping[str, bytes]
    record: Folder
    sources: Sequence[Path]
    """The files that this run read. None may be moved or removed, even if a report wrote it."""


def pack(
    recipe: Recipe, out: Path, styles: bytes | None, templates: Mapping[str, bytes], formats: str
) -> Packed:
    """`styles` is a Word file. Whatever cannot be written down has its reason in the record.

    A study file names neither templates nor `formats`, so its opening comment gives the options.
    """
    samples = [sample for table in recipe.samples for sample in table]
    sources = [each.origin.path for each in samples if each.origin and each.origin.path]
    sources += [recipe.folder / Path(name).expanduser() for name in claims_files(recipe.content)]
    sources += [recipe.file] if recipe.file else []
    box = _Box(recipe, out, {os.path.realpath(each) for each in sources})
    content: dict[str, Any] = {"format": STUDY_FORMAT}
    content |= with_claims_files(recipe.content, box.add_claims)
    if recipe.samples:
        content["analysis"] = [*map(box.add_data, content["analysis"], recipe.samples)]
    if styles is not None:
        content["word-styles"] = box.add("styles", ".docx", styles)
    try:
        text = _checked_text(toml_values(content))
    except InputError as error:
        return Packed({}, Folder(data=[], no_data=box.no_data, reason=str(error)), sources)
    box.files |= {f"{_TEMPLATES}/{name}": each for name, each in templates.items()}
    options = f" --format {formats}" * bool(formats)
    box.add_study(text, options + f" --templates {_TEMPLATES}" * bool(templates))
    return Packed(box.files, Folder(data=box.data, no_data=box.no_data), sources)


def is_study_file(name: str) -> bool:
    return Path(name).suffix == ".toml" and Path(name).parent == Path()


def packed_with(provenance: Provenance, out: Path) -> dict[str, bytes]:
    """The study file and the inputs in a folder, if it was written with this very provenance."""
    ours = manifest.untouched(out) if "folder" in provenance else []
    if "results.json" not in ours or read_json(out / "results.json")["provenance"] != provenance:
        return {}
    own = (name for name in ours if is_study_file(name) or Path(name).parts[0] == INPUTS)
    return {name: (out / name).read_bytes() for name in own}


def _checked_text(content: Mapping[str, Any]) -> str:
    text = toml_text(content)
    at_most(len(text.encode()), LARGEST_STUDY_FILE - 1000, "bytes in its study file")
    try:
        study_table(tomllib.loads(text), "its study file")
    except tomllib.TOMLDecodeError:
        raise InputError("An option holds something that is no text, number or list.") from None
    return text


@dataclass
class _Box:
    recipe: Recipe
    out: Path
    sources: set[str]
    files: dict[str, bytes] = field(default_factory=dict)
    data: list[DataFile] = field(default_factory=list)
    _taken: dict[str, object] = field(default_factory=dict)
    """What each name stands for. Some file systems ignore case."""

    @property
    def no_data(self) -> bool:
        return bool(self.recipe.content.get("no-data") and self.recipe.samples)

    def add(self, stem: str, suffix: str, content: bytes | None, identity: object = None) -> str:
        """The name that it gets. With no `content`, the name is only kept for `identity`."""
        stem = re.sub(r"[^\w-]+", "-", stem).strip("-")[:60] or "data"
        stem += "-file" * bool(_DEVICE.fullmatch(stem))
        suffix = suffix if re.fullmatch(r"\.[A-Za-z0-9]{1,10}", suffix) else ".csv"
        if suffix.lower() == ".csv" and _FORMULA.search(content or b""):
            suffix = ".txt"
        for name in _numbered(f"{INPUTS}/{stem}", suffix):
            if content is not None and self._is_source(name) and not self._holds(name, content):
                continue
            own = identity if content is None else content
            if self._taken.setdefault(name.casefold(), own) == own:
                break
        self.files |= {} if content is None else {name: content}
        return name

    def add_claims(self, name: str) -> str:
        path = self.recipe.folder / Path(name).expanduser()
        # A fit that was saved from R has its data inside it.
        if self.no_data and is_saved_fit(path):
            return self.add(path.stem, path.suffix, None, path)
        try:
            return self.add(path.stem, path.suffix, self.recipe.made.get(name) or path.read_bytes())
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None

    def add_data(self, table: Mapping[str, Any], samples: Sequence[Sample]) -> dict[str, Any]:
        """The table, with its own keys for reading replaced by those that the copies need."""
        entries = [*map(self._entry, samples)]
        of_model = _FORMULAS if table.get("settings") else set()
        rest = {k: v for k, v in table.items() if k not in {*_OF_READING, "data"} - of_model}
        if "figures-of" in table and "censor" not in table:
            stated = one_or_more(table["data"])
            was = (each if isinstance(each, str) else each["file"] for each in stated)
            now = dict(zip(was, (each["file"] for each in entries), strict=True))
            rest["figures-of"] = [now[each] for each in one_or_more(table["figures-of"])]
        movable = _OF_READING - of_model - ({"design", "resolution"} if "censor" in rest else set())
        shared = {
            key: value
            for key, value in entries[0].items()
            if key in movable and all(each.get(key) == value for each in entries)
        }
        own = [{k: v for k, v in each.items() if k not in shared} for each in entries]
        data = [each["file"] if len(each) == 1 else each for each in own]
        return {"data": data if data[1:] else data[0], **dict(sorted(shared.items())), **rest}

    def _entry(self, sample: Sample) -> dict[str, Any]:
        kept = None if self.no_data else stored(sample)
        reason = _UNWRITABLE if kept is None and not self.no_data else ABSENT
        kept, origin = kept or awaited(sample), origin_of(sample)
        path = origin.path if origin else None
        if kept.content is None and origin and origin.bundled:
            file = origin.bundled
        else:
            suffix = path.suffix.lower() if path else ""
            is_as_given = kept.content is None or (kept.is_copy and suffix in _TEXT_FILES)
            suffix = suffix if is_as_given else ".csv"
            file = self.add(sample.name, suffix, kept.content, path or sample.digest())
        is_held = kept.content is not None
        record = DataFile(file=file, sha256=sample.digest(), is_held=is_held, reason=reason)
        self.data.append(present(record))
        # A name that is no text in UTF-8 must not cost the study file.
        name = sample.name.encode(errors="replace").decode()
        is_named = Path(file).stem == name and is_held
        keys = as_keys(dict(sorted(kept.keywords.items())) | dict(kept.told))
        return {"file": file, **({} if is_named else {"name": name}), **keys}

    def add_study(self, text: str, options: str) -> None:
        """Under the first name that would displace no study file of the user's."""
        ours = manifest.listed(self.out)
        for name in chain([STUDY_FILE], _numbered(Path(SECOND_STUDY_FILE).stem, ".toml")):
            content = (_OPENING.format(file=name, options=options) + text).encode()
            is_ours = name in ours and manifest.digest(self.out / name) == ours[name]
            is_free = not os.path.lexists(self.out / name) or self._holds(name, content)
            if is_free or (is_ours and not self._is_source(name)):
                break
        self.files[name] = content

    def _is_source(self, name: str) -> bool:
        return os.path.realpath(self.out / name) in self.sources

    def _holds(self, name: str, content: bytes) -> bool:
        file = self.out / name
        is_alike = file.is_file() and file.stat().st_size == len(content)
        return is_alike and file.read_bytes() == content


def _numbered(stem: str, suffix: str) -> Iterator[str]:
    yield stem + suffix
    yield from (f"{stem}-{n}{suffix}" for n in count(2))
