"""Numba loops, with LAPACK for the fit. Without SVML, Numba's own tanh and exp are scalar, so both come from
an inlined polynomial that LLVM can vectorise."""
import numba
import numpy as np
from numba.extending import intrinsic

import common

jit = numba.njit(fastmath={"contract", "nnan", "ninf", "nsz"}, error_model="numpy")
TAYLOR = tuple(1 / np.prod(np.arange(1.0, k + 1)) for k in range(13, 0, -1))


@intrinsic
def from_bits(_, bits):
    return numba.float64(bits), lambda context, builder, signature, args: builder.bitcast(args[0], context.get_value_type(numba.float64))


@jit
def exp_parts(x):
    """exp(x) = scale + scale * rest."""
    x = min(max(x, -700.0), 700.0)
    n = np.rint(x * 1.4426950408889634)
    r = x - n * 0.6931471803691238 - n * 1.9082149292705877e-10
    rest = 0.0
    for term in numba.literal_unroll(TAYLOR):
        rest = (rest + term) * r
    return from_bits((np.int64(np.int32(n)) + 1023) << 52), rest


@jit
def tanh(x):
    scale, rest = exp_parts(2 * x)
    less_one = scale * rest + (scale - 1)
    return less_one / (less_one + 2)


@jit
def threshold(x):
    scale, rest = exp_parts(10 - 10 * x)
    return 1 / (1 + scale + scale * rest)


@jit
def lane_states(weights, gains, bias, state, inputs, hold):
    """The last axis of every argument runs over reservoirs, one per vector lane."""
    size, lanes = state.shape
    out, x, total, drive = np.empty((len(inputs), size, lanes)), state.copy(), state.copy(), state.copy()
    flat, sums = x.reshape(-1), total.reshape(-1)
    for t in range(len(inputs)):
        for i in range(size):
            for k in range(lanes):
                drive[i, k] = bias[i, k] + gains[i, 0, k] * inputs[t, 0, k] + gains[i, 1, k] * inputs[t, 1, k]
        for _ in range(hold):
            for i in range(size):
                for k in range(lanes):
                    value = drive[i, k]
                    for j in range(10):
                        value += weights[i, j, k] * x[j, k]
                    total[i, k] = value
            for i in range(len(flat)):
                flat[i] = tanh(sums[i])
        out[t] = x
    return out


def xor(rng, count):
    *reservoir, inputs, targets = common.draw_xor(rng, count)
    lanes = [np.ascontiguousarray(np.moveaxis(np.repeat(part, 2, 0), 0, -1)) for part in reservoir]
    states = lane_states(*lanes, np.ascontiguousarray(np.moveaxis(inputs.reshape(-1, 1000, 2), 0, -1)), 6)
    return common.score_xor(np.moveaxis(states, -1, 0).reshape(count, 2, 1000, 10), targets)


@jit
def dense_states(weights, gains, bias, state, inputs):
    out = np.empty(inputs.shape[:3] + (50,))
    for trial in range(len(weights)):
        w, total = weights[trial], np.empty(50)
        for run in range(2):
            x = state[trial]
            for t in range(inputs.shape[2]):
                np.dot(w, x, total)
                u, x = inputs[trial, run, t], out[trial, run, t]
                for i in range(50):
                    total[i] += bias[trial, i] + gains[trial, i, 0] * u[0] + gains[trial, i, 1] * u[1]
                for i in range(len(x)):
                    x[i] = tanh(total[i])
    return out


def phase(rng, count):
    *reservoir, targets = common.draw_phase(rng, count)
    return common.score_phase(dense_states(*reservoir), targets)


@jit
def memory_states(sources, values, gains, inputs):
    out, x = np.empty((len(inputs), len(gains))), np.zeros(len(gains))
    for t in range(len(inputs)):
        row = out[t]
        for i in range(len(gains)):
            total = gains[i] * inputs[t]
            for k in range(6):
                total += values[i, k] * x[sources[i, k]]
            row[i] = total
        for i in range(len(gains)):
            row[i] = threshold(row[i])
        x = row
    return out


def memory(rng, _):
    sources, *rest = common.draw_memory(rng)
    return [common.score_memory(memory_states(sources.astype(np.uint32), *rest), rest[-1])]


@jit
def recall_states(sources, values, drives, steps):
    """Sequences lie across the lanes. The drives are those of the five symbols, then the cue."""
    size, count = drives.shape[1:]
    out, x, following = np.empty((5, size, count)), np.zeros((size, count)), np.empty((size, count))
    for t in range(steps):
        for i in range(size):
            row = following[i]
            if t < 5 or t == steps - 6:
                row[:] = drives[min(t, 5), i]
            else:
                row[:] = 0
            for k in range(7):
                source, value = x[sources[i, k]], values[i, k]
                for s in range(count):
                    row[s] += value * source[s]
            for s in range(count):
                row[s] = threshold(row[s])
        x, following = following, x
        if t >= steps - 5:
            out[t - steps + 5] = x
    return out


def recall(rng, _):
    sources, values, gains, inputs = common.draw_recall(rng)
    drives = gains @ inputs[[0, 1, 2, 3, 4, 5 + common.DELAY]].swapaxes(1, 2)
    return [common.score_recall(recall_states(sources, values, drives, len(inputs)).swapaxes(1, 2), inputs)]


@jit
def leaky_step(starts, sources, values, gains, bias, u, leak, x, following, first, last):
    for i in range(np.uint64(first), np.uint64(last)):
        total = bias[i] + gains[i] * u
        for k in range(starts[i], starts[i + np.uint64(1)]):
            total += values[k] * x[sources[k]]
        following[i] = total
    old, new = x[first:last], following[first:last]
    for i in range(len(new)):
        new[i] = old[i] + leak * (tanh(new[i]) - old[i])


@numba.njit(parallel=True)
def leaky_states(starts, sources, values, gains, bias, inputs, leak):
    out, parts = np.empty((len(inputs) + 1, len(gains))), numba.get_num_threads()
    out[0] = 0
    for t in range(len(inputs)):
        for part in numba.prange(parts):
            leaky_step(starts, sources, values, gains, bias, inputs[t], leak, out[t], out[t + 1],
                       part * len(gains) // parts, (part + 1) * len(gains) // parts)
    return out[1:]


def forecast(rng, series):
    weights, gains, bias = common.draw_forecaster(rng)
    states = leaky_states(weights.indptr.astype(np.uint32), weights.indices.astype(np.uint32), weights.data, gains, bias,
                          series[:common.TRAIN + common.TEST], common.LEAK)
    return [common.score_forecaster(states, series)]


BATCH = {"xor": 16, "phase": 4}
