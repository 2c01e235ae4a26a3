-- Figure S7: memory capacity with the spectral radius held fixed.
local rc = require "rc"
local opt = rc.options {
  quick = false, radius = { default = 2.9, help = "about the radius at mixing 0.25 in Figure S6" },
}

local result = rc.sweep {
  over = {
    mixing = rc.linspace(0, 0.5, opt.quick and 3 or 11),
    fraction = opt.quick and { 0.3, 0.6 } or { 0.15, 0.3, 0.45, 0.6 },
  },
  trials = opt.quick and 4 or 64,
  run = function(p)
    p.radius = opt.radius
    return { capacity = rc.papers.rodriguez2019_memory(rc.papers.rodriguez2019(p)) }
  end,
}
rc.save("figS7.npz", result)

local slice = result:select { fraction = 0.3 }
rc.plot.panels({
  rc.plot.lines(slice, { title = "fraction = 0.3" }),
  rc.plot.contour(result, { x = "mixing", y = "fraction", z = "capacity" }),
}, { file = "figS7.png" })
rc.claims.report({ rc.claims.peak("Capacity still peaks inside at a fixed radius", slice) }, "figS7.claims.npz")
