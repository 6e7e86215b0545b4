"""Their standard errors, beside those that our objective gives at their own estimate."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from censreport.arrays import Floats
from censreport.records.claims import Finding
from censreport.study.claims.saved.objective import Form
from censreport.study.claims.saved.their_point import (
    TheirPoint,
    inverse,
    roots,
    second_differences,
)
from censreport.words import listing

ALLOWED = 0.02
"""R takes a Hessian by differences, so a standard error may be out by this share."""
_OPTIM_STEP, _MAXLIK_STEP = 1e-3, 1e-6
_MOST_LISTED = 4


@dataclass(frozen=True, eq=False)
class StandardErrors:
    at: TheirPoint
    form: Form | None
    best: Floats
    """Those of our parameters at the maximum, or NaN."""

    @cached_property
    def _covariance(self) -> Floats | None:
        fit = self.at.fit
        if fit.hessian is None:
            return fit.covariance
        # optim minimises unless fnscale is negative, and its result does not say which it did.
        sign = -self.form.factor if self.form else np.sign(fit.hessian.diagonal()).sum()
        return inverse(fit.hessian * math.copysign(1, sign))

    @cached_property
    def _given(self) -> Floats | None:
        """As R gives them: of their numbers, unless the author has changed them."""
        if self.at.fit.errors is not None or self._covariance is None:
            return self.at.fit.errors
        return roots(self._covariance.diagonal())

    @cached_property
    def _right(self) -> Floats:
        """The covariance of their numbers."""
        return inverse(self.at.information)

    @cached_property
    def there(self) -> Floats:
        """Those of our parameters, at their estimate."""
        return self.at.ours(self._right)

    @cached_property
    def _is_converted(self) -> bool:
        """Whether the author has applied the delta method already."""
        stored = self.at.fit.errors
        is_plain = _match(stored, roots(self._right.diagonal()))
        return not is_plain and _match(stored, self.there)

    @cached_property
    def theirs(self) -> Floats | None:
        """For our parameters, by the delta method."""
        given = self._given
        if given is None or self._is_converted:
            return given
        if self.at.fit.errors is None and self._covariance is not None:
            return self.at.ours(self._covariance)
        # Bare errors come with no correlations, so ours stand in.
        spread = roots(self._right.diagonal())
        correlation = np.where(np.eye(len(given)), 1.0, self._right / np.outer(spread, spread))
        return self.at.ours(correlation * np.outer(given, given))

    def finding(self, is_maximum: bool, has_maximum: bool) -> Finding:
        """`has_maximum` is whether there is a regular one, at which standard errors exist."""
        theirs, best = self.theirs, self._listed(self.best)
        right_ones = f" At the maximum they are {best}." if best else ""
        if theirs is None:
            text = f"They give no standard errors, and no Hessian.{right_ones}"
            return Finding(verdict="none", text=text)
        if not has_maximum:
            text = "Their standard errors mean nothing, with no single maximum inside the range."
            return Finding(verdict="meaningless", text=text)
        if self.at.fit.is_outer_product and self.at.fit.errors is None:
            text = (
                "Their standard errors are not checked: BHHH takes them from the outer product of "
                f"the scores, and not from the Hessian.{right_ones}"
            )
            return Finding(verdict="unchecked", text=text)
        if _match(theirs, self.best) or (is_maximum and _match(theirs, self.there)):
            return Finding(verdict="right", text=f"Their standard errors are right.{self._scale()}")
        if _match(theirs, self.there):
            text = "Their standard errors are right only for the point at which they stopped."
            return Finding(verdict="right-at-their-point", text=text + right_ones)
        if np.isnan(theirs).any():
            lacking = listing(np.array(self.at.names)[np.isnan(theirs)], "or")
            text = f"Their standard errors are wrong: their Hessian gives none for {lacking}."
            return Finding(verdict="wrong", text=text + right_ones)
        for verdict, words, errors in self._mistakes():
            if _match(self._given, errors):
                return Finding(verdict=verdict, text=f"Their standard errors {words}.{right_ones}")
        own = self._listed(theirs)
        text = f"Their standard errors are wrong{f': they come to {own}' if own else ''}."
        if self._is_rounding():
            text += " Rounding in maxLik's numerical Hessian explains that. Give it a gradient."
        return Finding(verdict="wrong", text=text + right_ones)

    def _mistakes(self) -> Iterator[tuple[str, str, Floats]]:
        """Each with the errors that it would give."""
        at, variances = self.at, self._right.diagonal()
        if self.form and abs(self.form.factor) != 1:
            share = 1 / math.sqrt(abs(self.form.factor))
            words = (
                f"are {share:.3g} times the right ones, if they are taken straight from the "
                f"Hessian of {self.form.of(at.objective.goal.name)}"
            )
            yield "other-scale", words, share * roots(variances)
        for squares in (variances, self.there**2):
            yield "variances", "are variances: the square root was not taken", squares
        words = "are on the wrong scale: they are those of the logs or logits of their estimates"
        yield "other-scale", words, self.there / self._links()
        curvatures = at.information.diagonal()
        words = "are wrong: the Hessian was not inverted"
        yield "wrong", words, roots(curvatures)
        yield "wrong", "are wrong: only the Hessian's diagonal was inverted", 1 / roots(curvatures)
        coarse = second_differences(at.height_at, at.numbers, np.full(len(variances), _OPTIM_STEP))
        words = (
            f"are wrong: optim takes its Hessian in steps of {_OPTIM_STEP:g}, which are too long "
            "for these numbers. Optimising their logs would mend that"
        )
        yield "wrong", words, roots(inverse(-coarse).diagonal())

    def _is_rounding(self) -> bool:
        """A second difference in such short steps is mostly rounding where the peak is flat."""
        fit = self.at.fit
        if fit.kind != "maxLik" or fit.hessian is None or fit.errors is not None or not self.form:
            return False
        noise = 8 * np.spacing(abs(self.at.height)) / _MAXLIK_STEP**2
        return bool(np.abs(fit.hessian + self.form.factor * self.at.information).max() <= noise)

    def _links(self) -> Floats:
        """The slope of each parameter in its log or logit, or 1 if it has neither."""
        model = self.at.objective.estimate.model
        slopes = {
            each.name: float(each.slope(at))
            for each, at in zip(model.parameters, self.at.point, strict=True)
            if math.isfinite(each.lower)
        }
        return np.array([slopes.get(name, 1.0) for name in self.at.names])

    def _scale(self) -> str:
        """R's own print of a model object converts them, but an optimiser's author has to."""
        converted = self._listed(self.theirs)
        if self.at.fit.model or not converted or _match(self._given, self.theirs):
            return ""
        return f" They are those of the numbers that were optimised, and come to {converted}."

    def _listed(self, errors: Floats | None) -> str:
        if errors is None or len(errors) > _MOST_LISTED or not np.isfinite(errors).all():
            return ""
        pairs = zip(self.at.names, errors, strict=True)
        return listing(f"{error:.4g} for {name}" for name, error in pairs)


def _match(theirs: Floats | None, ours: Floats | None) -> bool:
    if theirs is None or ours is None:
        return False
    return bool((np.abs(theirs - ours) <= ALLOWED * ours).all() and np.isfinite(ours).all())
