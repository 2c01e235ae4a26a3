-- Figure S4: memory capacity beside the activity that the same kind of input causes.
local rc = require "rc"
local opt = rc.options { quick = false }

local result = rc.sweep {
  over = {
    mixing = rc.linspace(0, 0.5, opt.quick and 3 or 11),
    fraction = opt.quick and { 0.3, 0.6 } or { 0.1, 0.2, 0.3, 0.45, 0.6 },
  },
  trials = opt.quick and 4 or 64,
  run = function(p)
    local reservoir = rc.papers.rodriguez2019(p)
    local capacity = rc.papers.rodriguez2019_memory(reservoir)
    return { capacity = capacity, activity = reservoir:reset():run(rc.random.bernoulli(2000)):mean() }
  end,
}
rc.save("figS4.npz", result)

local slice = result:select { fraction = 0.3 }
rc.plot.panels({
  rc.plot.lines(slice, { y = "capacity", title = "fraction = 0.3" }),
  rc.plot.lines(slice, { y = "activity", title = "fraction = 0.3", color = 2 }),
  rc.plot.overlay({
    rc.plot.heatmap(result, { x = "mixing", y = "fraction", z = "capacity" }),
    rc.plot.contour(result, { x = "mixing", y = "fraction", z = "activity", fill = false }),
  }, { title = "lines: activity" }),
}, { file = "figS4.png" })

rc.claims.report({
  rc.claims.peak("Activity peaks where the paper finds the best capacity", slice,
    { y = "activity", between = { 0.15, 0.3 }, published = "0.2 to 0.25" }),
}, "figS4.claims.npz")
