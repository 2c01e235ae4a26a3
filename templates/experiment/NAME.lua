-- Memory capacity against spectral radius. Modules beside this file or in lib/ load with require.
local rc = require "rc"
local opt = rc.options { size = 50, trials = 20 }

local result = rc.sweep {
  over = { radius = rc.linspace(0.2, 1.4, 7) },
  trials = opt.trials,
  run = function(p)
    local reservoir = rc.reservoir {
      weights = rc.weights.random { size = opt.size, density = 0.2, radius = p.radius },
      input = rc.input.dense { size = opt.size } * 0.1,
    }
    return { capacity = rc.metrics.memory_capacity(reservoir) }
  end,
}

print(result)
rc.save("NAME.npz", result)
rc.plot.lines(result, { x = "radius", y = "capacity", file = "NAME.png" })
