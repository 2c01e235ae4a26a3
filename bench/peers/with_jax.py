"""JAX with jit, vmap and scan. The fit is LAPACK's gelsy, which is faster here than jnp.linalg.lstsq."""
import functools

import jax
import jax.numpy as jnp
import numpy as np

import common

jax.config.update("jax_enable_x64", True)


@functools.partial(jax.jit, static_argnums=5)
@functools.partial(jax.vmap, in_axes=(0, 0, 0, 0, 0, None))
def dense_states(weights, gains, bias, state, inputs, hold):
    def episode(x, u):
        drive = u @ gains.T + bias
        for _ in range(hold):
            x = jnp.tanh(x @ weights.T + drive)
        return x, x

    return jax.lax.scan(episode, jnp.stack([state, state]), inputs.swapaxes(0, 1))[1].swapaxes(0, 1)


def xor(rng, count):
    *reservoir, targets = common.draw_xor(rng, count)
    return common.score_xor(np.asarray(dense_states(*reservoir, 6)), targets)


def phase(rng, count):
    *reservoir, targets = common.draw_phase(rng, count)
    return common.score_phase(np.asarray(dense_states(*reservoir, 1)), targets)


def gathered(sources, values, x):
    """The product with a matrix of fixed degree; x may have further axes."""
    shape = (-1,) + (1,) * (x.ndim - 1)
    return sum(values[:, k].reshape(shape) * x.at[sources[:, k]].get(mode="promise_in_bounds") for k in range(sources.shape[1]))


def threshold_step(sources, values, gains, x, u):
    x = jax.nn.sigmoid(10 * (gathered(sources, values, x) + jnp.dot(gains, u.T) - 1))
    return x, x


@jax.jit
def memory_states(sources, values, gains, inputs):
    return jax.lax.scan(functools.partial(threshold_step, sources, values, gains), jnp.zeros(500), inputs)[1]


def memory(rng, _):
    draw = common.draw_memory(rng)
    return [common.score_memory(np.asarray(memory_states(*draw)), draw[-1])]


@jax.jit
def recall_states(sources, values, gains, inputs):
    step = functools.partial(threshold_step, sources, values, gains)
    x = jax.lax.scan(lambda x, u: (step(x, u)[0], None), jnp.zeros((1000, common.SEQUENCES)), inputs[:-5])[0]
    return jax.lax.scan(step, x, inputs[-5:])[1].swapaxes(1, 2)


def recall(rng, _):
    draw = common.draw_recall(rng)
    return [common.score_recall(np.asarray(recall_states(*draw)), draw[-1])]


@jax.jit
def leaky_states(sources, values, gains, bias, inputs):
    def step(x, u):
        x += common.LEAK * (jnp.tanh(gathered(sources, values, x) + gains * u + bias) - x)
        return x, x

    return jax.lax.scan(step, jnp.zeros(common.SIZE), inputs)[1]


def forecast(rng, series):
    weights, gains, bias = common.draw_forecaster(rng)
    degrees = np.diff(weights.indptr)
    used = np.arange(-(-degrees.max() // 8) * 8) < degrees[:, None]  # few shapes, so few compilations
    sources, values = np.zeros(used.shape, np.int32), np.zeros(used.shape)
    sources[used], values[used] = weights.indices, weights.data
    states = leaky_states(sources, values, gains, bias, series[:common.TRAIN + common.TEST])
    return [common.score_forecaster(np.asarray(states), series)]


BATCH = {"xor": 100, "phase": 25}
