"""rclib draws its own tanh reservoirs and fits only ridge readouts, so the forecaster is the one workload it can run."""
from rclib import ESN, readouts, reservoirs

import common


def forecast(_, series):
    model, column = ESN(), series[:, None]
    model.add_reservoir(reservoirs.RandomSparse(n_neurons=common.SIZE, spectral_radius=common.RADIUS, sparsity=common.DENSITY,
                                                leak_rate=common.LEAK, input_scaling=1.0, include_bias=True))
    model.set_readout(readouts.Ridge(alpha=common.RIDGE, include_bias=True))
    model.fit(column[:common.TRAIN], column[common.HORIZON:common.TRAIN + common.HORIZON], washout_len=common.SETTLE)
    warm = model.predict(column[common.TRAIN - common.SETTLE:common.TRAIN + common.TEST])  # predict starts afresh
    return [common.forecast_error(warm[common.SETTLE:], series)]


BATCH = {}
