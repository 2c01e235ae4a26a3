"""What every peer shares: the draws of each workload, the fit and the scores."""
import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.sparse.linalg

EPSILON = np.finfo(float).eps
LAGS, WASHOUT, STEPS = 40, 500, 1500
SEQUENCES, DELAY = 200, 80
SIZE, DENSITY, LEAK, RADIUS, RIDGE, HORIZON, TRAIN, TEST, SETTLE = 2000, 0.01, 0.5, 0.9, 1e-3, 20, 20000, 2000, 100


def least_squares(x, y):
    """Minimum norm through gelsy, the fastest LAPACK driver that is right on these states."""
    return scipy.linalg.lstsq(x, y, cond=EPSILON, lapack_driver="gelsy", check_finite=False)[0]


def with_ones(x):
    return np.concatenate([x, np.ones(x.shape[:-1] + (1,))], -1)


def draw_xor(rng, count):
    """Weights, input, bias, state, then inputs and targets as trials x 2 runs x episodes x 2."""
    points = rng.uniform(-1, 1, (count, 2, 1000, 2))
    differ = points[..., 0] * points[..., 1] < 0
    return (rng.normal(0, 0.3, (count, 10, 10)), np.tile(0.3 * np.eye(10, 2), (count, 1, 1)),
            rng.normal(0, 0.1, (count, 10)), rng.uniform(-1, 1, (count, 10)), points,
            np.stack([~differ, differ], -1).astype(float))


def score_xor(states, targets):
    x = with_ones(states)
    votes = np.stack([test @ least_squares(train, y[0]) for (train, test), y in zip(x, targets)])
    return ((votes[..., 1] > votes[..., 0]) == targets[:, 1, :, 1]).mean(1)


def draw_phase(rng, count):
    cues = np.zeros((count, 2, 2, 2))
    cues[:, :, 0] = rng.uniform(-1, 1, (count, 2, 2))
    replies = rng.uniform(-1, 1, (count, 2, 2, 2))
    pick = np.arange(count)[:, None], rng.integers(0, 2, (count, 400))
    return (rng.normal(0, 0.2, (count, 50, 50)), rng.normal(0, 0.3, (count, 50, 2)), rng.normal(0, 0.1, (count, 50)),
            rng.uniform(-1, 1, (count, 50)), cues[pick].reshape(count, 2, 400, 2), replies[pick].reshape(count, 2, 400, 2))


def score_phase(states, targets):
    answers = []
    for (train, test), y in zip(states, targets):
        solution = least_squares(with_ones(train), y[0])
        error = test @ solution[:-1] + solution[-1] - y[1]
        means = test.mean(1)
        dynamics = test.std(0).mean(), means[1:] @ means[:-1] / 399, np.count_nonzero(np.abs(test) > 0.5) / 1e4 - 1
        assert np.isfinite(dynamics).all()
        answers.append(1 / (1 + np.sqrt((error * error).mean()) / y[1].std()))
    return answers


def communities(rng, size, degree, mixing, low, high):
    """Sources and weights, each size x degree, with exact degrees. Unlike rclua this leaves the rare
    repeated link or self-link in, which can only favour the peer."""
    shifts = rng.permuted(np.tile(np.arange(1, 10), (size // 10, 1)), axis=1)[:, None, :degree]
    sources = (np.arange(0, size, 10)[:, None, None] + (np.arange(10)[:, None] + shifts) % 10).reshape(size, degree)
    bridges = np.floor(mixing * degree + rng.random(size))[:, None] > rng.permuted(np.tile(np.arange(degree), (size, 1)), axis=1)
    sources[bridges] = rng.permutation(sources[bridges])
    return sources.astype(np.int32), rng.uniform(low, high, (size, degree))


def compressed(sources, weights):
    size, degree = sources.shape
    return scipy.sparse.csr_array((weights.ravel(), sources.ravel(), np.arange(0, size * degree + 1, degree)), (size, size))


def draw_memory(rng):
    gains = np.zeros(500)
    gains[rng.permutation(500)[:150]] = rng.uniform(-0.2, 1, 150)
    return (*communities(rng, 500, 6, 0.25, -0.2 * 1.13, 1.13), gains, rng.integers(0, 2, 2 * (WASHOUT + STEPS)).astype(float))


def score_memory(states, inputs):
    def part(start):
        rows = np.arange(start + WASHOUT, start + WASHOUT + STEPS)
        return np.column_stack([states[rows[0]:rows[-1] + 1], inputs[rows]]), inputs[rows[:, None] - np.arange(1, LAGS + 1)]

    x, y = part(WASHOUT + STEPS)
    out = (x @ least_squares(*part(0)) > 0.5).astype(float)
    covariance = ((out - out.mean(0)) * (y - y.mean(0))).mean(0)
    return (covariance ** 2 / np.maximum(out.var(0) * y.var(0), 1e-300)).sum()


def draw_recall(rng):
    gains = np.zeros((1000, 5))
    gains[np.concatenate([rng.permutation(1000)[:60] for _ in range(5)]), np.repeat(np.arange(5), 60)] = 2
    symbols = rng.permutation(1024)[:SEQUENCES] // 4 ** np.arange(5)[:, None] % 4
    inputs = np.zeros((DELAY + 11, SEQUENCES, 5))
    inputs[:5] = np.eye(5)[symbols]
    inputs[5 + DELAY, :, 4] = 1
    return (*communities(rng, 1000, 7, 0.1, -0.1, 1), gains, inputs)


def score_recall(replies, inputs):
    """The replies are steps x sequences x neurons."""
    x, y = replies.reshape(-1, 1000), inputs[:5, :, :4].reshape(-1, 4)
    return ((x @ least_squares(x, y) > 0.5) == y).reshape(5, SEQUENCES, 4).all((0, 2)).mean()


def draw_forecaster(rng):
    weights = scipy.sparse.random_array((SIZE, SIZE), density=DENSITY, format="csr", rng=rng, data_sampler=rng.standard_normal)
    radius = np.abs(scipy.sparse.linalg.eigs(weights, k=1, ncv=40, tol=1e-8, return_eigenvectors=False))[0]
    return weights * (RADIUS / radius), rng.uniform(-1, 1, SIZE), rng.uniform(-0.1, 0.1, SIZE)


def forecast_error(predicted, series):
    truth = series[TRAIN + HORIZON:TRAIN + HORIZON + TEST]
    return np.sqrt(((np.ravel(predicted) - truth) ** 2).mean()) / truth.std()


def score_forecaster(states, series):
    x, y = states[SETTLE:TRAIN], series[SETTLE + HORIZON:TRAIN + HORIZON]
    centre = x.mean(0)
    gram = x.T @ x - len(x) * np.outer(centre, centre)
    gram[np.diag_indices(SIZE)] += RIDGE
    solution = scipy.linalg.cho_solve(scipy.linalg.cho_factor(gram, check_finite=False), x.T @ (y - y.mean()))
    return forecast_error((states[TRAIN:] - centre) @ solution + y.mean(), series)
