"""Plain drawn pages."""

import cv2
import numpy as np

from ms_workbench.model.page import Page

PAPER = 225


def bare(image):
    return Page(name="leaf", width=image.shape[1], height=image.shape[0])


def write(image, left, top, lines):
    for row in range(lines):
        text = "   ".join(np.roll(["pen", "manor", "household"], row))
        place = left, top + 50 * row
        cv2.putText(image, text, place, cv2.FONT_HERSHEY_SIMPLEX, 1, 40, 2, cv2.LINE_AA)
    return image


def paper():
    return np.random.default_rng(0).normal(PAPER, 2, (750, 1050)).astype(np.uint8)
