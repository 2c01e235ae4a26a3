-- Figure 1: free dynamics against balance and coupling strength.
local rc = require "rc"
local opt = rc.options { quick = false }

local result = rc.sweep {
  over = { balance = rc.linspace(-1, 1, 21), width = { 0.1, 0.3, 0.5 } },
  trials = opt.quick and 20 or 100,
  run = function(p) return rc.metrics.dynamics(rc.papers.metzner2024(p):run(1000)) end,
}
rc.save("fig1.npz", result)

local examples, scans = {}, {}
for _, width in ipairs { 0.5, 0.4, 0.3, 0.2, 0.1 } do
  for _, balance in ipairs(rc.linspace(-1, 1, 7)) do
    local states = rc.papers.metzner2024 { width = width, balance = balance }:run(60, { washout = 40 })
    examples[#examples + 1] = rc.plot.heatmap(states:transpose(), {
      title = ("w = %g, b = %.2f"):format(width, balance), zrange = { -1, 1 }, colorbar = false,
    })
  end
end
for i, width in ipairs(result.width) do
  scans[i] = rc.plot.lines(result, { where = { width = width }, title = "w = " .. width, yrange = { -1.1, 1.1 } })
end
rc.plot.panels(examples, {
  file = "fig1b.png", columns = 7, size = { 12, 7.5 }, title = "neurons (down) over time (across)",
})
rc.plot.panels(scans, { file = "fig1.png" })

local function claim(text, name, width, balance, bounds)
  return rc.claims.value(text, result:samples(name, { width = width, balance = balance }), bounds)
end
rc.claims.report({
  claim("Weak coupling is calm: F at w = 0.1, b = 0", "fluctuation", 0.1, 0, { equals = 0, tolerance = 0.1 }),
  claim("Inhibition oscillates: C at w = 0.3, b = -1", "covariance", 0.3, -1, { equals = -1, tolerance = 0.1 }),
  claim("Excitation freezes: C at w = 0.3, b = 1", "covariance", 0.3, 1, { equals = 1, tolerance = 0.1 }),
  claim("Nonlinearity at w = 0.3, b = 0", "nonlinearity", 0.3, 0, { equals = -0.75, tolerance = 0.1 }),
  claim("Strong balanced coupling fluctuates: F at w = 0.5, b = 0", "fluctuation", 0.5, 0,
    { above = 0.1, published = "> 0" }),
}, "fig1.claims.npz")
