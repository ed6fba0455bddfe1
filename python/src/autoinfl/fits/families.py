"""The engine's names for statsmodels' families and links."""

from typing import Any

from statsmodels.genmod import families
from statsmodels.genmod.families import links

from ..errors import refuse

FAMILIES = {
    families.Gaussian: "gaussian", families.Binomial: "binomial", families.Poisson: "poisson", families.Gamma: "gamma",
    families.InverseGaussian: "inverse-gaussian", families.NegativeBinomial: "negative-binomial",
}

LINK_POWERS = {1: "identity", -1: "inverse", -2: "1/mu^2", 0.5: "sqrt"}
LINK_CLASSES = {"logit": "logit", "log": "log", "cloglog": "cloglog", "loglog": "loglog"}
LINK_DISTRIBUTIONS = {"norm": "probit", "cauchy": "cauchit", "logistic": "logit"}


def family_options(family: Any) -> dict[str, Any]:
    family = family() if isinstance(family, type) else family
    if type(family) not in FAMILIES:
        refuse(f"the family {type(family).__name__}")
    options: dict[str, Any] = {"family": FAMILIES[type(family)], "link": link_name(family.link)}
    if options["family"] == "negative-binomial":
        options["var"] = float(family.alpha)  # a GLM does not estimate it
    return options


def link_name(link: Any) -> str:
    name = type(link).__name__
    if type(link).__module__ != links.__name__:
        refuse(f"the link {name}, which is not one of statsmodels' own")
    if isinstance(link, links.Power):
        return LINK_POWERS.get(link.power) or refuse(f"the link Power({link.power})")
    if isinstance(link, links.CDFLink):
        distribution = getattr(link.dbn, "name", "a frozen distribution")
        return LINK_DISTRIBUTIONS.get(distribution) or refuse(f"the link CDFLink of {distribution}")
    return LINK_CLASSES.get(name.lower()) or refuse(f"the link {name}")
