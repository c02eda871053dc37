import math

import numpy as np

from qffnn.estimators.amplitude import median_law


def by_law(S, G):
    estimates, law = median_law(0.5, G)
    return S * (1 - 2 * estimates[law.argmax()])


def beyond(window, h, padding=1000, reach=None):
    size = padding * len(window)
    power = abs(np.fft.fft(window, size)) ** 2 / size
    return power[abs((reach or len(window)) * np.fft.fftfreq(size)) >= h].sum()


def by_integral(window, h):
    places, share = np.arange(len(window)), 2 * h / len(window)
    return 1 - window @ (share * np.sinc(share * (places[:, None] - places))) @ window


WRONG = {
    "12.1": [
        lambda S, G: S * np.cos(2 * np.pi * math.ceil(G / 4) / G),
        lambda S, G: np.cos(2 * np.pi * round(G / 4) / G),
        lambda S, G: S * np.sin(np.pi / (2 * G)) * (G % 2),
        lambda S, G: S * np.sin(np.pi / (2 * G)) * (1 if G % 4 == 1 else -1),
        lambda S, G: S * np.pi / (2 * G) * [0, 1, 0, -1][G % 4],
    ],
    "12.3": [
        lambda window, h: beyond(window, h, padding=10),
        lambda window, h: beyond(window, h, padding=100),
        lambda window, h: beyond(window, h, reach=1),  # in turns, not in cells
        lambda window, h: by_integral(window, h / 2),
        lambda window, h: by_integral(abs(window), h),
        lambda window, h: by_integral(np.full(len(window), len(window) ** -0.5), h),
    ],
}
RIGHT = {
    "12.1": [lambda S, G: S * np.sin(np.pi / (2 * G)) * [0, 1, 0, -1][G % 4]],
    "12.3": [beyond, by_integral],
}
PACKAGE = {"12.1": by_law}
