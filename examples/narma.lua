-- Tunes an echo state network for NARMA-10, then tests the best settings on fresh data.
local rc = require "rc"
local opt = rc.options { size = 200, candidates = 64, trials = 3 }

local function trial(p)
  local inputs, targets = rc.datasets.narma { steps = 4000 }
  local esn = rc.models.esn {
    size = opt.size, radius = p.radius, input_scale = p.input_scale, lambda = p.lambda, washout = 100,
  }
  esn:fit(inputs:rows(1, 3000), targets:rows(1, 3000))
  return { nrmse = rc.metrics.nrmse(esn:predict(inputs:rows(3001)), targets:rows(3001)) }
end

local best, tried = rc.search.halton {
  space = {
    radius = rc.dist.uniform(0.5, 1.2), input_scale = rc.dist.loguniform(0.01, 2),
    lambda = rc.dist.loguniform(1e-12, 1e-3),
  },
  candidates = opt.candidates, trials = opt.trials, minimise = "nrmse", run = trial,
}
print(("best: radius %.2f, input scale %.3f, lambda %.1e"):format(best.radius, best.input_scale, best.lambda))

-- The search's own best score is flattered by the choice, so it is measured again.
print(rc.sweep { name = "test", trials = 20, run = function() return trial(best) end })
rc.save("narma.npz", tried)
rc.plot.scatter(tried, { x = "radius", y = "nrmse", logy = true, file = "narma.png" })
