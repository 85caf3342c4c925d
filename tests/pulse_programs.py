"""What the tests of pulses share."""

import math

import numpy as np
import pytest
from harness import HEADER

import qstrata

FRAMES = f"""{HEADER}defcalgrammar "openpulse";
cal {{ extern port d0; extern port d1; extern frame drive0; extern frame drive1; extern frame readout0; extern frame acquire0; }}
"""


def played(body, frame="drive0", **inputs):
    """The start and the samples of each pulse on a frame."""
    events = qstrata.compile(FRAMES + body).trace(1, inputs).events
    return [(event.tick, np.array(event.samples)) for event in events if event.frame == frame and event.samples]


def after(half_turns):
    return pytest.approx(math.sin(half_turns * math.pi / 2) ** 2, abs=1e-6)
