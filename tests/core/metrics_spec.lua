local rc = require "rc"
local t = require "support"

describe("metrics", function()
  it("of dynamics follow their definitions, whole or in pieces", function()
    local x = rc.random.normal({ 90, 7 }, 0.2):tanh()
    local out = t.numpy([[
      c = x[:-1].T @ x[1:] / 89
      out.update(fluctuation=x.std(0).mean(), covariance=c.mean(), diagonal=np.diag(c).mean(),
                 off_diagonal=c[~np.eye(7, dtype=bool)].mean(), nonlinearity=(abs(x) > 0.5).mean() - (abs(x) <= 0.5).mean())
    ]], { x = x })
    local meter = rc.metrics.meter()
    for first = 1, 90, 30 do meter:add(x:rows(first, first + 29)) end
    for name, expected in pairs(out) do
      t.close(expected, rc.metrics.dynamics(x, { parts = true })[name], 1e-13)
      t.close(expected, meter:dynamics { parts = true }[name], 1e-13)
    end
  end)

  it("of predictions match hand values, for vectors and columns alike", function()
    local predicted, targets = { 1, 2, 5 }, { { 1 }, { 2 }, { 3 } }
    t.close({ 2 / 3, math.sqrt(4 / 3), math.sqrt(2), -1, 1 / (1 + math.sqrt(2)), math.sqrt(10) }, {
      rc.metrics.accuracy(predicted, targets), rc.metrics.rmse(predicted, targets),
      rc.metrics.nrmse(predicted, targets),
      rc.metrics.r2(predicted, targets), rc.metrics.sequence_accuracy(predicted, targets), rc.metrics.rms(predicted),
    }, 1e-14)
    t.close({ 12 / 13 }, rc.metrics.capacity(predicted, targets), 1e-14)
    t.close({ 0.5, 0 }, rc.metrics.capacity({ { 1, 9 }, { 2, 9 }, { 4, 9 } }, { { 1, 1 }, { 2, 2 }, { 3, 3 } },
      { definition = "error" }), 1e-14)
    t.close({ 0 }, rc.metrics.capacity({ 0.1, 0.1, 0.1 }, targets))
  end)

  it("give a delay line one unit of memory for each neuron after the first", function()
    local line = rc.reservoir {
      weights = rc.weights.delay_line { size = 8 }, input = rc.eye(8, 1), activation = "linear",
    }
    for _, definition in ipairs { "correlation", "error" } do
      local total, per_lag = rc.metrics.memory_capacity(line, { lags = 12, steps = 5000, definition = definition })
      t.close(rc.range(1, 12):le(7), per_lag, 0.005)
      t.close(7, total, 0.01)
    end
  end)

  it("count attractors and valid time", function()
    assert.equal(2, rc.metrics.distinct_states({ { 0, 0 }, { 0.16, 0 }, { 5, 5 }, { 0.08, 0 } }, 0.1))
    local truth = rc.full({ 50, 2 }, { 1, -1 }):flatten()
    t.close(20, rc.metrics.valid_time(truth + rc.range(0.5, 100) / 100, truth, { dt = 0.5 }))
    t.close(100, rc.metrics.valid_time(truth, truth))
  end)
end)
