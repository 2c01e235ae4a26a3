"""ReservoirPy's nodes. It has no pseudoinverse readout, so the ensembles are fitted with LAPACK."""
import numpy as np
import scipy.special
from reservoirpy.nodes import Reservoir, Ridge

import common


def dense_states(weights, gains, bias, state, inputs, hold):
    node, states = Reservoir(W=weights[0], Win=gains[0], bias=bias[0]), []
    for run in inputs[0]:
        held = np.repeat(run, hold, 0)
        if not node.initialized:
            node.initialize(held)
        node.state = {"out": state[0]}
        states.append(node.run(held)[hold - 1::hold])
    return np.stack(states)[None]


def xor(rng, count):
    *reservoir, targets = common.draw_xor(rng, count)
    return common.score_xor(dense_states(*reservoir, 6), targets)


def phase(rng, count):
    *reservoir, targets = common.draw_phase(rng, count)
    return common.score_phase(dense_states(*reservoir, 1), targets)


def threshold_node(sources, values, gains):
    return Reservoir(W=common.compressed(sources, 10 * values), Win=10 * gains, bias=np.full(len(gains), -10.0),
                     activation=scipy.special.expit)


def memory(rng, _):
    sources, values, gains, inputs = common.draw_memory(rng)
    return [common.score_memory(threshold_node(sources, values, gains[:, None]).run(inputs[:, None]), inputs)]


def recall(rng, _):
    sources, values, gains, inputs = common.draw_recall(rng)
    states = np.asarray(threshold_node(sources, values, gains).run(inputs.swapaxes(0, 1)))
    return [common.score_recall(states[:, -5:].swapaxes(0, 1), inputs)]


def forecast(rng, series):
    weights, gains, bias = common.draw_forecaster(rng)
    model = Reservoir(W=weights, Win=gains[:, None], bias=bias, lr=common.LEAK) >> Ridge(ridge=common.RIDGE)
    column = series[:, None]
    model.fit(column[:common.TRAIN], column[common.HORIZON:common.TRAIN + common.HORIZON], warmup=common.SETTLE)
    return [common.forecast_error(model.run(column[common.TRAIN:common.TRAIN + common.TEST]), series)]


BATCH = {}
