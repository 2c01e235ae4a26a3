-- XOR accuracy of small reservoirs against their balance of excitation and inhibition.
local rc = require "rc"
local opt = rc.options { size = 10, trials = 1000 }

local result = rc.sweep {
  over = { balance = rc.linspace(-1, 1, 21), width = { 0.1, 0.3, 0.5 } },
  trials = opt.trials,
  run = function(p)
    local reservoir = rc.reservoir {
      weights = rc.weights.structured { size = opt.size, width = p.width, balance = p.balance },
      input = rc.eye(opt.size, 2) * p.width,
      bias = rc.random.normal(opt.size, 0, 0.1),
      state = rc.random.uniform(opt.size, -1, 1),
    }
    return { accuracy = rc.tasks.xor { steps = 6, episodes = 1000 }:score(reservoir) }
  end,
}

rc.save("xor.npz", result)
rc.plot.lines(result, { x = "balance", y = "accuracy", by = "width", file = "xor.png" })
