"""NumPy and SciPy, batched over the ensemble."""
import numpy as np
import scipy.sparse

import common


def dense_states(weights, gains, bias, state, inputs, hold):
    """Trials x 2 runs x rows x neurons."""
    drives = np.ascontiguousarray((inputs @ gains.swapaxes(1, 2)[:, None] + bias[:, None, None]).transpose(2, 0, 1, 3))
    transposed = np.ascontiguousarray(weights.swapaxes(1, 2))
    x = np.repeat(state[:, None], 2, 1)
    total = np.empty_like(x)
    for drive in drives:
        for _ in range(hold):
            np.matmul(x, transposed, out=total)
            total += drive
            np.tanh(total, out=x)
        drive[...] = x
    return drives.transpose(1, 2, 0, 3)


def xor(rng, count):
    *reservoir, targets = common.draw_xor(rng, count)
    return common.score_xor(dense_states(*reservoir, 6), targets)


def phase(rng, count):
    *reservoir, targets = common.draw_phase(rng, count)
    return common.score_phase(dense_states(*reservoir, 1), targets)


def threshold(scaled):
    """The sigmoid, in place, of sums that were already multiplied by -10."""
    scaled += 10
    np.exp(scaled, out=scaled)
    scaled += 1
    return np.reciprocal(scaled, out=scaled)


def memory(rng, count):
    draws = [common.draw_memory(rng) for _ in range(count)]
    weights = scipy.sparse.block_diag([common.compressed(d[0], -10 * d[1]) for d in draws], "csr")
    gains, inputs = -10 * np.stack([d[2] for d in draws]), np.stack([d[3] for d in draws], 1)
    states, x = np.empty((count, len(inputs), 500)), np.zeros((count, 500))
    for t, u in enumerate(inputs):
        x = (weights @ x.ravel()).reshape(count, 500)
        x += gains * u[:, None]
        states[:, t] = threshold(x)
    return [common.score_memory(s, u) for s, u in zip(states, inputs.T)]


def recall(rng, _):
    sources, values, gains, inputs = common.draw_recall(rng)
    weights, x, states = common.compressed(sources, -10 * values), np.zeros((1000, common.SEQUENCES)), []
    for u in inputs:
        x = weights @ x
        if u.any():
            x -= 10 * gains @ u.T
        states = states[-4:] + [threshold(x).T]
    return [common.score_recall(np.stack(states), inputs)]


def forecast(rng, series):
    weights, gains, bias = common.draw_forecaster(rng)
    states = np.outer(series[:common.TRAIN + common.TEST], gains)
    states += bias
    x = np.zeros(common.SIZE)
    for row in states:
        row += weights @ x
        np.tanh(row, out=row)
        row -= x
        row *= common.LEAK
        row += x
        x = row
    return [common.score_forecaster(states, series)]


BATCH = {"xor": 100, "phase": 25, "memory": 8}
