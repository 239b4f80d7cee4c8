"""ROS34PW2 (Rang and Angermann 2005): an L-stable Rosenbrock W-method of third order with a second-order estimate.

Being a W-method, it keeps its order with any approximation to the Jacobian.
"""

import numpy as np

STAGES = 4
DIAGONAL = 0.435866521508459
ALPHA = np.array(
    [
        [0, 0, 0, 0],
        [0.87173304301691801, 0, 0, 0],
        [0.84457060015369423, -0.11299064236484185, 0, 0],
        [0, 0, 1, 0],
    ]
)
GAMMA = DIAGONAL * np.eye(STAGES) + np.array(
    [
        [0, 0, 0, 0],
        [-0.87173304301691801, 0, 0, 0],
        [-0.90338057013044082, 0.054180672388095326, 0, 0],
        [0.24212380706095346, -1.2232505839045147, 0.54526025533510214, 0],
    ]
)
WEIGHTS = np.array([0.24212380706095346, -1.2232505839045147, 1.5452602553351020, DIAGONAL])
LOWER_ORDER_WEIGHTS = np.array([0.37810903145369372, -0.096042292212423178, 0.5, DIAGONAL / 2])

# The same method in variables that need no product with the Jacobian (Hairer and Wanner, section IV.7).
_INVERSE = np.linalg.inv(GAMMA)
STAGE_TIMES = ALPHA.sum(axis=1)
STAGE_POINTS = ALPHA @ _INVERSE
STAGE_MEMORY = np.eye(STAGES) / DIAGONAL - _INVERSE
SOLUTION = WEIGHTS @ _INVERSE
ERROR = (WEIGHTS - LOWER_ORDER_WEIGHTS) @ _INVERSE

# Inside a step the state is the chord plus θ(1 - θ) times a bulge. Three conditions make that second-order accurate;
# the fourth makes an infinitely fast transient die away as (1 - θ)², without overshoot.
_CONDITIONS = np.array([np.ones(STAGES), STAGE_TIMES, GAMMA.sum(axis=1), np.linalg.inv(ALPHA + GAMMA).sum(axis=1)])
BULGE = np.linalg.solve(_CONDITIONS, [0, -0.5, 0, 1]) @ _INVERSE
