"""What the chains and Lindley's approximation both say about a run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from censreport.inference.bayes.losses import Loss
from censreport.inference.bayes.priors import Prior
from censreport.inference.bayes.settings import DrawSettings
from censreport.models.model import Formula

IMPROPER = "the posterior looks improper"
NO_EXPECTATION = "the posterior expectation that the loss needs does not exist"
FORMULAS = (
    Formula(
        r"With the prior $\pi$, the posterior density of the parameters $\theta$ is",
        r"\pi(\theta \mid x) \propto \pi(\theta) \exp \ell(\theta)",
        "pi(theta | x) proportional to pi(theta) exp l(theta)",
    ),
    Formula(
        "Under squared-error, LINEX and general entropy loss with the constant $c$, the estimates "
        "of $g$ are these posterior expectations:",
        r"\mathrm{E}[g], \quad -\frac{1}{c} \log \mathrm{E}[e^{-c g}], "
        r"\quad \mathrm{E}[g^{-c}]^{-1/c}",
        "E[g], -log(E[exp(-c g)])/c, E[g^-c]^(-1/c)",
    ),
)


def prior_record(priors: Mapping[str, Prior], settings: DrawSettings) -> dict[str, Any]:
    return {
        "priors": {name: prior.describe() for name, prior in priors.items()},
        "loss": settings.losses[0].name,
        "loss_description": settings.losses[0].describe(),
    }


def expectation_warning(loss: Loss, names: Sequence[str]) -> str | None:
    if not names:
        return None
    return (
        f"The posterior expectation that {loss.describe()} needs does not exist for "
        f"{', '.join(names)}. An estimate shown there describes only the bulk of the posterior. "
        "Credible intervals are not affected."
    )
