-- The control that the paper lacks: both topologies with signed weights, and both with positive ones.
local rc = require "rc"
local opt = rc.options { quick = false }

local result = rc.sweep {
  over = { modules = { 1, 2, 4, 5, 10, 20 }, weights = { "signed", "positive" } },
  trials = opt.quick and 5 or 50,
  run = function(p) return { capacity = rc.papers.anon2025_memory(rc.papers.anon2025(p)) } end,
}
rc.save("control.npz", result)
rc.plot.lines(result, {
  x = "modules", by = "weights", yrange = { 0, 15 }, title = "one module is the random baseline", file = "control.png",
})

local function random(weights) return result:samples("capacity", { modules = 1, weights = weights }) end
local function modular(weights) return result:samples("capacity", { weights = weights }):rows(2) end
local gain = { above = 0.5, published = "6.1 to 6.6" }
rc.claims.report({
  rc.claims.difference("Modules raise the capacity, both sides signed", modular("signed"), random("signed"), gain),
  rc.claims.difference("Modules raise the capacity, both sides positive", modular("positive"),
    random("positive"), gain),
  rc.claims.value("A baseline with positive weights gives the paper's value", random("positive"),
    { equals = 6.9, tolerance = 0.5 }),
}, "control.claims.npz")
