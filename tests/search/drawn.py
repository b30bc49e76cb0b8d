"""Figures drawn from strokes, whose structure is known."""

import cv2
import numpy as np

from ms_workbench.model.geometry import Box
from ms_workbench.search.rerankers.word_image import WordImage


def drawn(*strokes, size=(120, 80), thickness=3):
    canvas = np.zeros(size[::-1], np.uint8)
    paths = [np.round(stroke).astype(np.int32) for stroke in strokes]
    cv2.polylines(canvas, paths, False, 1, thickness)
    return WordImage(canvas.astype(np.float32), Box(0, 0, *size))


def ring(x, y, across, down):
    turn = np.linspace(0, 2 * np.pi, 60)
    return np.c_[x + across * np.cos(turn), y + down * np.sin(turn)]


def written(text, stretch=1.0, slant=0.0):
    canvas = np.zeros((90, 60 + 36 * len(text)), np.uint8)
    cv2.putText(canvas, text, (20, 58), cv2.FONT_HERSHEY_SIMPLEX, 1.6, 255, 1)
    width = int(canvas.shape[1] * stretch)
    bent = cv2.warpAffine(canvas, np.array([[stretch, -slant, 45 * slant], [0, 1, 0]]), (width, 90))
    x, y, across, down = cv2.boundingRect(bent)
    darkness = np.pad(bent[y : y + down, x : x + across] / np.float32(255), 2)
    return WordImage(darkness, Box(0, 0, *darkness.shape[::-1]))
