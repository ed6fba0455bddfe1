"""Case-weight influence on the likelihood displacement, by automatic differentiation in PyTorch.

Usage: influence.py logistic|student|negbin FILE
Prints the seconds of computing, without reading, then the largest eigenvalue and the largest SI.

Autograd sees only a row's linear predictor and log-dispersion; matrix products do the rest.
"""
import sys
import time

import pandas
import torch

torch.set_default_dtype(torch.float64)


def spread(mass, values):
    """Variance along the last axis."""
    centred = values - (mass * values).sum(-1, keepdim=True)
    return (mass * centred.square()).sum(-1)


class Logistic:
    @staticmethod
    def density(y, eta):
        return y * eta - torch.nn.functional.softplus(eta)

    @staticmethod
    def start(x, y):
        return torch.zeros(x.shape[1])

    def metric(self, eta):
        """The design is random, so all rows share one variance."""
        both = self.density(torch.tensor([[0.0], [1.0]]), eta).flatten()
        return spread(both.exp() / len(eta), both)


class Student:
    @staticmethod
    def density(y, eta, log_phi):
        return -0.5 * log_phi - 2.5 * ((y - eta).square() * (-log_phi).exp() / 4).log1p()

    @staticmethod
    def start(x, y):
        return torch.cat([torch.linalg.solve(x.T @ x, y @ x), torch.zeros(1)])

    def metric(self, eta, log_phi):
        """Location and scale drop out, so one double-exponential rule serves all rows."""
        node = torch.linspace(-3.5, 3.5, 225)
        values = self.density(node.sinh().sinh(), 0.0, torch.zeros(1))
        mass = values.exp() * node.sinh().cosh() * node.cosh()
        return spread(mass / mass.sum(), values)


class NegBin:
    @staticmethod
    def density(y, eta, log_size):
        size = log_size.exp()
        ways = (y + size).lgamma() - size.lgamma() - (y + 1).lgamma()
        return ways + size * log_size + y * eta - (y + size) * (size + eta.exp()).log()

    @staticmethod
    def start(x, y):
        return Student.start(x, (y + 0.5).log())

    def metric(self, eta, log_size):
        """Rows of similar mean go together, and sum over no more counts than they need."""
        rising, order = eta.sort()
        g = torch.empty_like(eta)
        for part, rows in zip(rising.split(1024), order.split(1024)):
            counts = torch.arange(16 + 14 * part[-1].exp().item())
            values = self.density(counts, part.unsqueeze(1), log_size)
            g[rows] = spread(values.exp(), values)
        return g


def expand(family, x, y, theta):
    """Return each row's slopes in the predictor and any dispersion, the score and the information."""
    k = x.shape[1]
    inputs = [x @ theta[:k]] + [value.repeat(len(y)) for value in theta[k:]]
    for column in inputs:
        column.requires_grad_()
    slopes = torch.autograd.grad(family.density(y, *inputs).sum(), inputs, create_graph=True)
    bends = torch.autograd.grad(slopes[0].sum(), inputs, retain_graph=len(inputs) > 1)
    hessian = torch.empty(len(theta), len(theta))
    hessian[:k, :k] = (x.T * bends[0]) @ x
    if len(inputs) > 1:
        hessian[k, :k] = hessian[:k, k] = bends[1] @ x
        hessian[k, k] = torch.autograd.grad(slopes[1].sum(), inputs[1])[0].sum()
    slopes = [slope.detach() for slope in slopes]
    return slopes, torch.cat([slopes[0] @ x] + [s.sum(0, keepdim=True) for s in slopes[1:]]), -hessian


def analyze(family, x, y):
    """Return the eigenvalues, SI and the worst direction."""
    theta, k = family.start(x, y), x.shape[1]
    for _ in range(50):
        slopes, score, information = expand(family, x, y, theta)
        newton = torch.linalg.solve(information, score)
        if score.dot(newton).abs() < 1e-12:
            break
        theta += newton
    else:
        sys.exit("the fit did not converge")
    delta = torch.column_stack([x * slopes[0].unsqueeze(1)] + slopes[1:])
    half = delta @ torch.linalg.cholesky(information.inverse())
    half *= (2 / family.metric(x @ theta[:k], *theta[k:])).sqrt().reshape(-1, 1)
    eigenvalues, vectors = torch.linalg.eigh(half.T @ half)
    return eigenvalues, half.square().sum(1), half @ vectors[:, -1]


def main(name, path):
    family = {"logistic": Logistic, "student": Student, "negbin": NegBin}[name]()
    cells = torch.from_numpy(pandas.read_csv(path).to_numpy("float64"))
    x, y = torch.column_stack([torch.ones(len(cells)), cells[:, 1:]]), cells[:, 0].clone()
    began = time.perf_counter()
    eigenvalues, si, _ = analyze(family, x, y)
    print(time.perf_counter() - began, eigenvalues[-1].item(), si.max().item())


if __name__ == "__main__":
    main(*sys.argv[1:])
