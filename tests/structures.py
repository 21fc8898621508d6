"""Models of the kinds that this field writes, each as text and again as plain Python.

The Python is the independent witness: it shares no code with the product. It returns each
compartment's gains and its per-person losses, so that it can be solved in logarithms, where no
trough is too deep.
"""

# ruff: noqa: E741  (I is what these models call the compartment)

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Structure:
    """`slopes` takes the state and the parameters, and gives the derivatives."""

    flows: str
    compartments: str
    affected: str
    slopes: Callable
    draw: Callable
    vital: str = "mu L"


def between(random, low, high):
    return float(f"{np.exp(random.uniform(np.log(low), np.log(high))):.4g}")


def rates(random, **extra):
    """A recovery rate over three decades, a life up to 10^5 times as long, and R0 around 1."""
    g = between(random, 0.003, 3)
    drawn = {
        "g": g,
        "mu": between(random, 1e-5 * g, 0.5 * g),
        "b": between(random, 0.3 * g, 12 * g),
    }
    return drawn | {name: between(random, low * g, high * g) for name, (low, high) in extra.items()}


def counted(random, **extra):
    """With births that would sustain between a tenth of the start and a hundred times it."""
    drawn = rates(random, **extra)
    return drawn | {"L": between(random, 100 * drawn["mu"], 1e5 * drawn["mu"])}


def without(drawn, name):
    return {key: value for key, value in drawn.items() if key != name}


def deaths(names):
    return "".join(f"\n{name} -> ; mu*{name}" for name in names.split())


def living_total(S, I, g, mu, b, L, d):
    new = b * S * I / (S + I)
    return L - new - mu * S + g * I, new - (g + mu + d) * I


def heroin(S, U1, U2, g, mu, b, L, b3, d1, d2):
    N = S + U1 + U2
    new, relapse = b * S * U1 / N, b3 * U1 * U2 / N
    return (
        L - new - mu * S,
        new + relapse - (g + mu + d1) * U1,
        g * U1 - relapse - (mu + d2) * U2,
    )


def latent(S, E, I, R, g, mu, b, s, w):
    new = b * S * I / (S + E + I + R)
    return mu - new - mu * S + w * R, new - (s + mu) * E, s * E - (g + mu) * I, g * I - (mu + w) * R


def linear_relapse(S, A, T, g, mu, b, r):
    return mu - b * S * A - mu * S, b * S * A + r * T - (g + mu) * A, g * A - (r + mu) * T


def balanced_births(S, I, R, g, mu, b):
    N = S + I + R
    return mu * N - b * S * I / N - mu * S, b * S * I / N - (g + mu) * I, g * I - mu * R


def unbalanced_births(S, I, g, mu, b, a, d):
    N = S + I
    return a * N - b * S * I / N - mu * S + g * I, b * S * I / N - (g + mu + d) * I


def tallied(S, I, R, g, mu, b, L, d):
    new = b * S * I / (S + I + R)
    return L - new - mu * S, new - (g + d + mu) * I, g * I - mu * R


def outbreak(S, I, R, g, b):
    return -b * S * I, b * S * I - g * I, g * I


def closed_relapse(S, A, R, g, b, phi, w):
    return w * R - b * S * A, b * S * A + phi * R * A - g * A, g * A - phi * R * A - w * R


def two_drugs(S, I1, I2, g, mu, b, b2, g2, nu):
    return (
        mu - b * S * I1 - b2 * S * I2 + g * I1 + g2 * I2 - mu * S,
        b * S * I1 + nu * I1 * I2 - (g + mu) * I1,
        b2 * S * I2 - nu * I1 * I2 - (g2 + mu) * I2,
    )


def unprompted(S, I, g, b, a):
    return g * I - (a + b * I) * S, (a + b * I) * S - g * I


def waves(S, I, R, g, mu, b, a, w):
    new = b * S * I * (1 + a * I)
    return mu - new - mu * S + w * R, new - (g + mu) * I, g * I - (w + mu) * R


def stages(S, L1, H, T, g, mu, b, L, p, r, d):
    new = b * S * (L1 + 0.3 * H) / (S + L1 + H + T)
    return (
        L - new - mu * S + g * L1,
        new - (g + p + mu) * L1,
        p * L1 + r * T - (g + mu + d) * H,
        g * H - (r + mu) * T,
    )


def full_clinics(S, I, g, mu, b, c, k):
    treated = c * I / (1 + k * I)
    return mu - b * S * I - mu * S + g * I + treated, b * S * I - (g + mu) * I - treated


def crowding(S, I, g, b, r, K, a):
    new = b * S * I / (1 + a * S)
    return r * S * (1 - S / K) - new, new - g * I


STRUCTURES = {
    "living total": Structure(
        "-> S; L\nS -> I; b*S*I/N\nI -> S; g*I\nI -> ; d*I\nN := S + I" + deaths("S I"),
        "S I", "I", living_total, lambda r: counted(r, d=(1e-3, 2)), "mu L d",
    ),
    "heroin": Structure(
        "-> S; L\nS -> U1; b*S*U1/N\nU1 -> U2; g*U1\nU2 -> U1; b3*U1*U2/N\nU1 -> ; d1*U1\n"
        "U2 -> ; d2*U2\nN := S + U1 + U2" + deaths("S U1 U2"),
        "S U1 U2", "U1", heroin,
        lambda r: counted(r, b3=(0.3, 20), d1=(1e-3, 0.3), d2=(1e-3, 0.1)), "mu L d1 d2",
    ),
    "latent stage": Structure(
        "-> S; mu\nS -> E; lam*S\nE -> I; s*E\nI -> R; g*I\nR -> S; w*R\nlam := b*I/N\n"
        "N := S + E + I + R" + deaths("S E I R"),
        "S E I R", "E I", latent, lambda r: rates(r, s=(0.1, 30), w=(1e-4, 1)),
    ),
    "relapse without contact": Structure(
        "-> S; mu\nS -> A; b*S*A\nA -> T; g*A\nT -> A; r*T" + deaths("S A T"),
        "S A T", "A T", linear_relapse, lambda r: rates(r, r=(1e-4, 3), b=(0.01, 3)),
    ),
    "births in proportion": Structure(
        "-> S; mu*N\nS -> I; b*S*I/N\nI -> R; g*I\nN := S + I + R" + deaths("S I R"),
        "S I R", "I", balanced_births, rates,
    ),
    "growing or shrinking": Structure(
        "-> S; a*N\nS -> I; b*S*I/N\nI -> S; g*I\nI -> ; d*I\nN := S + I" + deaths("S I"),
        "S I", "I", unbalanced_births,
        lambda r: rates(r, mu=(0.01, 0.1), a=(0.01, 0.3), d=(0.01, 0.5)), "mu a d",
    ),
    "running total of deaths": Structure(
        "-> S; L\nS -> I; b*S*I/N\nI -> R; g*I\nI -> D; d*I\nN := S + I + R" + deaths("S I R"),
        "S I R", "I", tallied, lambda r: counted(r, d=(1e-3, 1)), "mu L d",
    ),
    "closed outbreak": Structure(
        "S -> I; b*S*I\nI -> R; g*I", "S I R", "I", outbreak, lambda r: without(rates(r), "mu")
    ),
    "closed with relapse": Structure(
        "S -> A; b*S*A\nA -> R; g*A\nR -> A; phi*R*A\nR -> S; w*R",
        "S A R", "A", closed_relapse,
        lambda r: without(rates(r, b=(0.2, 3), phi=(0.5, 20), w=(1e-4, 1)), "mu"),
    ),
    "two drugs": Structure(
        "-> S; mu\nS -> I1; b*S*I1\nS -> I2; b2*S*I2\nI2 -> I1; nu*I1*I2\nI1 -> S; g*I1\n"
        "I2 -> S; g2*I2" + deaths("S I1 I2"),
        "S I1 I2", "I1 I2", two_drugs,
        lambda r: rates(r, b=(0.3, 4), b2=(0.3, 10), g2=(0.3, 3), nu=(0.1, 10)),
    ),
    "starting without contact": Structure(
        "S -> I; (a + b*I)*S\nI -> S; g*I", "S I", "I", unprompted,
        lambda r: without(rates(r, a=(1e-5, 1), b=(0.1, 5)), "mu"),
    ),
    "waves": Structure(
        "-> S; mu\nS -> I; b*S*I*(1 + a*I)\nI -> R; g*I\nR -> S; w*R" + deaths("S I R"),
        "S I R", "I", waves,
        lambda r: rates(r, mu=(3e-3, 0.1), b=(0.5, 3), w=(0.01, 0.3)) | {"a": between(r, 3, 100)},
    ),
    "stages": Structure(
        "-> S; L\nS -> L1; b*S*(L1 + 0.3*H)/(S + L1 + H + T)\nL1 -> S; g*L1\nL1 -> H; p*L1\n"
        "H -> T; g*H\nT -> H; r*T\nH -> ; d*H" + deaths("S L1 H T"),
        "S L1 H T", "L1 H T", stages,
        lambda r: counted(r, b=(0.05, 5), p=(0.01, 3), r=(1e-3, 3), d=(1e-3, 1)), "mu L d",
    ),
    "full clinics": Structure(
        "-> S; mu\nS -> I; b*S*I\nI -> S; g*I + c*I/(1 + k*I)" + deaths("S I"),
        "S I", "I", full_clinics,
        lambda r: rates(r, b=(1, 10), c=(0.5, 20)) | {"k": between(r, 1, 300)},
    ),
    "crowding": Structure(
        "-> S; r*S*(1 - S/K)\nS -> I; b*S*I/(1 + a*S)\nI -> ; g*I", "S I", "I", crowding,
        lambda r: without(rates(r, r=(0.1, 5), b=(1, 8)), "mu")
        | {"K": between(r, 0.3, 5), "a": between(r, 0.3, 3)},
        "r K g",
    ),
}  # fmt: skip


@dataclass(frozen=True)
class Drawn:
    structure: Structure
    values: dict
    start: np.ndarray

    @property
    def names(self):
        return self.structure.compartments.split()

    @property
    def affected(self):
        return np.isin(self.names, self.structure.affected.split())

    @property
    def text(self):
        pairs = [*self.values.items(), *zip(self.names, self.start.tolist(), strict=True)]
        return "\n".join([self.structure.flows, *(f"{name} = {value!r}" for name, value in pairs)])


def draw(name, random):
    structure = STRUCTURES[name]
    values, size = structure.draw(random), len(structure.compartments.split())
    shares = np.array([1.0] + [between(random, 1e-4, 0.5) for _ in range(size - 1)])
    total = 1000.0 if "L" in values else 1.0
    return Drawn(structure, values, shares / shares.sum() * total)
