-- Figure 3: how memory decays with the lag. One module is the random baseline.
local rc = require "rc"
local opt = rc.options { quick = false }

local result = rc.sweep {
  over = { modules = { 1, 2, 4, 5, 10, 20 } },
  trials = opt.quick and 5 or 50,
  run = function(p) return { capacity = select(2, rc.papers.anon2025_memory(rc.papers.anon2025(p))) } end,
}
rc.save("fig3.npz", result)
rc.plot.lines(result, {
  y = "capacity", by = "modules", xlabel = "lag", errors = "none", legend = "top right", file = "fig3.png",
})

local function over_lags(modules, first, last)
  return result:samples("capacity", { modules = modules }):columns(first, last):mean(2)
end
rc.claims.report({
  rc.claims.difference("Four modules remember more than random at lags 5 to 30",
    over_lags(4, 5, 30), over_lags(1, 5, 30), { above = 0.05, published = "substantially more" }),
  rc.claims.value("Four modules keep measurable memory at lags 40 to 50", over_lags(4, 40, 50),
    { above = 0.01, published = "measurable" }),
}, "fig3.claims.npz")
