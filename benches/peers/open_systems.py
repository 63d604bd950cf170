"""Numba on a φ⁴ chain with a bath on every site, and SciPy on a Gross–Pitaevskii gas, on one core."""

from __future__ import annotations

import time

import numba
import numpy as np
import scipy.fft

from contestants import Entry

TEMPERATURE = 0.3


@numba.njit(fastmath=True)
def baoab(u: np.ndarray, p: np.ndarray, h: float, steps: int, random: np.random.Generator) -> None:
    """`u` has a ghost at each end. The half kicks of neighbouring steps are merged, and the noise has a loop of its own."""
    decay = np.exp(-h)
    spread = np.sqrt(TEMPERATURE * (1 - decay * decay))
    noise = np.empty(len(p))
    for _ in range(steps):
        u[0], u[-1] = u[-2], u[1]
        for i in range(len(p)):
            noise[i] = random.standard_normal()
        for i in range(len(p)):
            here = u[i + 1]
            p[i] += h * (u[i] + u[i + 2] - here * (1 + here * here))
        for i in range(len(p)):
            after = decay * p[i] + spread * noise[i]
            u[i + 1] += 0.5 * h * (p[i] + after)
            p[i] = after


class NumbaLangevin:
    """With NumPy's ziggurat on its fastest generator. It answers with the mean of p² at the end."""

    def ask(self, job: str, entry: Entry) -> list[float]:
        u, p = np.zeros(entry.size + 2), np.zeros(entry.size)
        random = np.random.Generator(np.random.SFC64(1))
        baoab(u, p, 0.0, 0, random)
        clock = time.perf_counter()
        baoab(u, p, entry.end / entry.setting, int(entry.setting), random)
        return [time.perf_counter() - clock, float(np.mean(p * p))]


class SciPyStrang:
    """With the half kicks of neighbouring steps merged, and no temporary arrays. It answers with the diagonal of Re ψ."""

    def ask(self, job: str, entry: Entry) -> list[float]:
        n, steps, h = entry.size, int(entry.setting), entry.end / entry.setting
        x, y = np.meshgrid(*[-10 + 20 * np.arange(n) / n] * 2, indexing="ij")
        psi = np.exp(-((x - 1) ** 2 + y * y) / 4).astype(complex)
        psi /= np.sqrt(np.sum(abs(psi) ** 2)) * 20 / n
        squares = (2 * np.pi * np.fft.fftfreq(n, 20 / n)) ** 2
        drift, potential = np.exp(-0.5j * h * np.add.outer(squares, squares)), (x * x + y * y) / 2
        angle, factor = np.empty((n, n)), np.empty((n, n), complex)

        clock = time.perf_counter()
        for step in range(steps + 1):
            np.abs(psi, out=angle)
            angle *= angle
            angle *= 50.0
            angle += potential
            angle *= -h if 0 < step < steps else -h / 2
            np.cos(angle, out=factor.real)
            np.sin(angle, out=factor.imag)
            psi *= factor
            if step < steps:
                psi = scipy.fft.fft2(psi, overwrite_x=True)
                psi *= drift
                psi = scipy.fft.ifft2(psi, overwrite_x=True)
        return [time.perf_counter() - clock, *psi.diagonal().real]
